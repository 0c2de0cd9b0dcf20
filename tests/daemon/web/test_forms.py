"""The forms for events, posted as a browser would post them."""

import re
from html import unescape

import pytest

from daemon.web.console.forms import filling
from daemon.web.console.forms.catalog import FORMS, event_type
from daemon.web.console.rendering import plan_url
from models.errors import InputError
from models.events.data import DATA_TYPES
from models.events.envelope import TYPE_PREFIX, Event
from models.files.sheets.schema.plan_columns import PLAN_TYPES
from tests.support.campaigns import small_campaign
from tests.support.events import after, event, replan
from tests.support.plans import day, entry, small_plan
from tests.support.site import Site, site_with_users
from tests.support.web import ODD, load_example

SENT_BY_TIEBACK = {"link.moved"}
WELLS = [{"id": "W", "due": day(40)}]
PLANS = {
    "voyages": small_plan(
        {"A": {"days": 10, "well": "W", "notes": "two\nlines"}, "B, C": 5},
        [entry("V1", 2, "A"), entry("V1", 30, "B, C")],
        wells=WELLS,
    ),
    "campaign": small_campaign(
        {"A": {"days": {"V1": 10, "V2": 12}, "well": "W"}, "B, C": {"days": 5, "after": ["A"]}},
        [entry("V1", 2, "A"), entry("V1", 30, "B, C")],
        vessels=[{"id": name, "family": "north"} for name in ("V1", "V2")],
        wells=WELLS,
    ),
}
# What is typed, beside a sample in each field that must be filled.
TYPED = {
    "activity.added": {"activity.id": "N", "activity.days": "4", "well.id": "W9"},
    "activity.changed": {"activity": "A", "activity.deadline": day(50)},
    "well.changed": {"well": "W", "well.critical": "no"},
    "vessel.contracted": {"vessel.id": "V9", "vessel.day_rate": "250000.5"},
    "vessel.changed": {"vessel": "V2", "vessel.until": day(99)},
    "rules.changed": {"rules.uncertainty.breakdown_days": "3, 9"},
}
SAMPLES = {"vessel": "V1", "activity": "A", "well": "W", "family": "north", "date": day(1)}

both_kinds = pytest.mark.parametrize("plan", PLANS.values(), ids=PLANS)


def filled(plan, key, **typed):
    shown = filling.values_of_object(FORMS[key], plan, typed)
    fields = [field for field in FORMS[key].fields_for(plan.kind) if field.required]
    samples = {field.key: SAMPLES.get(field.type, "2") for field in fields}
    posted = {name: text.replace("\n", "\r\n") for name, text in (samples | shown | typed).items()}
    return {name: text for name, text in posted.items() if text} | {"type": key}


def test_every_type_of_event_has_a_form_with_a_field_for_each_of_its_keys():
    keys = {name.removeprefix(TYPE_PREFIX): set() for name in DATA_TYPES}
    for key, form in FORMS.items():
        keys[event_type(key)] |= {field.key.split(".")[0] for field in form.fields}

    assert {name for name, own in keys.items() if not own} == SENT_BY_TIEBACK
    for name in keys.keys() - SENT_BY_TIEBACK - {"event.retracted"}:
        fields = DATA_TYPES[TYPE_PREFIX + name].model_fields
        assert keys[name] == {f.alias or n for n, f in fields.items()} - {"notes", "labels"}, name


@both_kinds
@pytest.mark.parametrize("key", [key for key in FORMS if key != "event.retracted"])
def test_every_form_makes_an_event_that_is_applied_and_that_fills_it_again(plan, key):
    sent = filling.event_of(plan, filled(plan, key, **TYPED.get(key, {})))

    (verdict,) = replan(plan, sent).verdicts
    again = filling.values_of_event(plan, Event.model_validate(sent))
    assert verdict.outcome == "applied", verdict.reason
    assert filling.event_of(plan, again)["data"] == sent["data"]


@both_kinds
def test_an_edit_sends_only_what_was_changed_and_an_emptied_field_resets_its_key(plan):
    typed = {"activity": "A", "activity.well": "", "activity.vessels": "V1, V2"}

    sent = filling.event_of(plan, filled(plan, "activity.changed", **typed))

    assert sent["data"] == {"activity": {"id": "A", "well": None, "vessels": ["V1", "V2"]}}
    with pytest.raises(InputError, match="every field is as it was"):
        filling.event_of(plan, filled(plan, "activity.changed", activity="B, C"))


def test_a_campaigns_work_takes_days_by_vessel_links_a_position_and_a_new_well():
    plan = PLANS["campaign"]
    typed = {"activity.days": "V1: 3, V2: 4", "activity.after": "A +2", "before": "B, C"}
    typed |= {"activity.id": " N ", "well.id": "W9", "well.position": "1.5, -2"}

    sent = filling.event_of(plan, filled(plan, "activity.added", **typed))

    assert sent["data"] == {
        "activity": {"id": "N", "days": {"V1": 3, "V2": 4}, "after": [{"activity": "A", "lag": 2}]},
        "before": ["B, C"],
        "well": {"id": "W9", "position": [1.5, -2]},
    }


@both_kinds
def test_a_charter_starts_from_a_sister_and_never_overwrites_one(plan):
    form = filled(plan, "vessel.contracted", like="V1", **{"vessel.id": "V9"})

    sister, charter = after(plan, filling.event_of(plan, form)).vessels[::2]

    assert charter.model_dump() == sister.but(id="V9").model_dump()
    with pytest.raises(InputError, match="V2 is in the fleet already"):
        filling.require_new(plan, form | {"vessel.id": "V2"})


def test_emptying_the_linked_plan_drops_the_link():
    link = {"release_after": {"plan": "rigs", "activity": "D"}}
    plan = small_plan({"A": {"days": 5, **link}}, [entry("V1", 2, "A")])
    form = filled(plan, "activity.changed", activity="A", **{"activity.release_after.plan": ""})

    assert after(plan, filling.event_of(plan, form)).activities[0].release_after is None


def test_a_refusal_speaks_of_labels_and_forms():
    fields = FORMS["activity.added"].fields_for("voyages")
    message = "data.activity.id: A is already in the plan; use a new id, or send activity.changed"

    assert filling.in_form_words(message, fields) == (
        "Name: A is already in the plan; use a new id, or use “Change work”",
        {"activity.id"},
    )


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with site_with_users(tmp_path_factory.mktemp("forms"), Site.browser) as made:
        yield made


def words_of(answer):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", answer.text)).split())


@pytest.mark.parametrize("kind", PLAN_TYPES)
def test_every_form_opens(site, kind):
    name = site.service.load(PLANS[kind], f"{ODD} {kind}").name
    for key, form in FORMS.items():
        url = plan_url(name, "report", type=key, activity="A", well="W", vessel="V1", like=None)
        answer = site.users["planner"].get(url)
        for field in form.fields_for(kind):
            assert f'name="{field.key}"' in answer.text or field.type == "outage", (key, field.key)


def test_a_doubtful_report_is_sent_only_when_the_sender_is_sure_and_then_only_once(site):
    name, client = load_example(site.service), site.users["reporter"]
    form = {"type": "activity.delayed", "activity": "A2", "days": "90", "ticket": "t", "note": ODD}

    asked = client.post(plan_url(name, "report"), data=form)

    assert "A2 would take 102 days, against 12 as planned" in words_of(asked)
    assert "W1 loses 90 days" in words_of(asked)
    assert site.service.events(name) == []
    for data in (form | {"sure": "yes"}, form):
        assert client.post(plan_url(name, "report"), data=data).status_code == 303
    (row,) = site.service.events(name)
    assert (row.author, row.note) == ("a-reporter", ODD)


def test_a_report_is_not_refused_for_what_a_waiting_event_will_bring(site):
    name, client = load_example(site.service), site.users["planner"]
    form = {"type": "activity.delayed", "activity": "N", "days": "2"}

    refused = client.post(plan_url(name, "report"), data=form)
    site.service.record(event("activity.added", name, activity={"id": "N", "days": 3}))
    taken = client.post(plan_url(name, "report"), data=form)

    assert (refused.status_code, taken.status_code) == (400, 303)
    assert 'Activity: unknown activity "N"' in words_of(refused)


def test_each_role_is_offered_only_what_it_may_send(site):
    name = load_example(site.service)

    def offered(key):
        pages = {role: c.get(plan_url(name, "report", type=key)) for role, c in site.users.items()}
        return {role for role, answer in pages.items() if "Report it" in answer.text}

    assert offered("vessel.down") == {"reporter", "planner"}
    assert offered("vessel.contracted") == {"planner"}
