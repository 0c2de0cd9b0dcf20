"""Primavera .xer and MS Project XML, in and out."""

from datetime import date

import pytest
from hypothesis import given, settings

from models.days import Horizon
from models.errors import InputError
from models.files.export import Export
from models.files.inputs import plan_in
from models.files.planning.write_mspdi import mspdi_bytes
from models.files.read_options import ReadOptions
from models.files.schedules.workdays import WorkWeek
from models.registry import kind_of, parse_plan
from tests.support.campaigns import CAMPAIGNS, campaign_cases
from tests.support.plans import FIXTURES, TODAY, fixture

XER, XML = ((FIXTURES / "foreign" / name).read_bytes() for name in ("rigs.xer", "rigs.xml"))
NORTH = {"project": "NORTH", "rigs": ["Heron", "TER"], "columns": {"WBS 1": "well"}}
HERON = {"rigs": ["Heron"], "columns": {"WBS": "well"}}


def read(data, **options):
    """The plan, its activities without their labels, and the notes."""
    notes = []
    plan = plan_in(data, "file", ReadOptions(note=notes.append, **options))
    work = {a.pop("id"): a for a in plan.to_json()["activities"]}
    for activity in work.values():
        activity.pop("labels", None)
    return plan, work, "\n".join(notes)


def entries(plan):
    return {
        e.activities[0]: (e.vessel, f"{e.start:%m-%d}", f"{e.end:%m-%d}", e.started)
        for e in plan.schedule
    }


def refusal(data, **options):
    with pytest.raises(InputError) as caught:
        read(data, **options)
    return str(caught.value)


def test_with_no_flags_the_choices_are_listed():
    words = refusal(XER)
    assert all(name in words for name in ('"NORTH": "North field", 6 tasks', '"SOUTH"', '"Tern"'))
    words = refusal(XER, project="north")
    assert all(name in words for name in ("--rig", '"ROV crew"', '"WBS 2"', '"Phase"'))
    assert 'no resource is "Herron"' in refusal(XML, rigs=["Herron"])


def test_an_xer_file_gives_a_campaign_with_its_progress_constraints_and_links():
    plan, work, _ = read(XER, **NORTH)

    assert (plan.name, kind_of(plan).default_as_of(plan, TODAY)) == ("NORTH", date(2027, 3, 15))
    assert plan.activities[0].labels == {
        "name": 'Drill 17 1/2" hole',
        "WBS": "Poço 1",
        "Phase": "DRL",
    }
    assert work == {
        "A1000": {"well": "Poço 1", "days": 10, "finished_on": "2027-03-10"},
        "A1010": {"well": "Poço 1", "days": 12, "after": ["A1000"]},
        "A1020": {"well": "Poço 2", "days": 6, "release": "2027-03-18", "needs_vessel": False},
        # Three office days from Wednesday, with Good Friday off
        "A1030": {"well": "Poço 2", "days": 20, "after": [{"activity": "A1020", "lag": 6}]},
        "A1040": {
            "well": "Poço 2",
            "days": 2,
            "after": [{"activity": "A1030", "lag": 2, "to": "end"}],
        },
        "M1": {"well": "Poço 2", "days": 0, "deadline": "2027-04-30", "after": ["A1040"]},
    }
    assert entries(plan) == {
        "A1000": ("Heron", "03-01", "03-10", True),
        "A1010": ("Heron", "03-11", "03-22", True),
        "A1030": ("Tern", "03-31", "04-19", None),
        "A1040": ("Tern", "04-20", "04-21", None),
    }
    assert CAMPAIGNS.check(plan, Horizon(plan.data_date)).clean


@pytest.mark.parametrize(
    "words",
    [
        'level-of-effort and WBS summary tasks are not carried (1): "L1"',
        'links with tasks that are not carried go with them (1): "A1000 to L1"',
        'links with other projects are not carried (1): "M1 to B1000"',
        'tasks on several rigs, of which the first gets the work (1): "A1030"',
        'further resources, which are only a label (2): "A1010", "A1030"',
        'as late as possible, is not carried (1): "A1030"',
        'lags became whole calendar days (1): "A1020 to A1030"',
    ],
)
def test_what_is_not_carried_over_is_said_once(words):
    assert read(XER, **NORTH)[2].count(words) == 1


def test_a_code_may_name_the_rig_and_flags_choose_the_tasks():
    assert read(XER, project="SOUTH", columns={"Unit": "rig"})[0].schedule[0].vessel == "Petrel"
    assert list(read(XER, **NORTH, where=[("Phase", "drl")])[1]) == ["A1000", "A1030"]
    assert "A1020" not in read(XER, **NORTH, no_rig="skip")[1]
    assert "needs_vessel" not in read(XER, **NORTH, no_rig="place")[1]["A1020"]


def test_an_xml_file_gives_a_campaign_whose_summaries_pass_their_links_on():
    plan, work, notes = read(XML, **HERON)

    assert plan.data_date == date(2027, 3, 6)
    assert plan.activities[0].labels == {"name": "Drill", "WBS": "W-1", "Área": "North"}
    assert work == {
        "2": {"well": "W-1", "days": 12},
        "3": {
            "well": "W-1",
            "days": 3,
            "deadline": "2027-03-26",
            "after": [{"activity": "2", "lag": 4}],
        },
        "5": {"well": "W-2", "days": 12, "release": "2027-03-22", "after": ["2", "3"]},
        "6": {"well": "W-2", "days": 4, "release": "2027-03-26", "needs_vessel": False}
        | {"after": ["2", "3", {"activity": "5", "lag": 6, "from": "start"}]},
        "8": {"days": 0, "after": ["5", "6"]},
    }
    assert entries(plan)["2"] == ("Heron", "03-01", "03-12", True)
    assert 'inactive tasks are not carried (1): "7"' in notes


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_both_are_read_however_they_are_saved(encoding, newline):
    for data, own, options in ((XER, "cp1252", NORTH), (XML, "utf-8", HERON)):
        saved = newline.join(data.decode(own).splitlines()).encode(encoding)
        assert read(saved, **options)[0] == read(data, **options)[0]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (XER[:-200], "cut short"),
        (XER.replace(b"2027-04-20 06:00", b"2027-04-31 06:00"), "early_end_date: must be a date"),
        (XER.replace(b"12\t1\t10\tN", b"12\t1\t13\tN"), "runs in a circle"),
        (XML[:-200], "not valid XML"),
        (
            XML.replace(b"<Project ", b'<!DOCTYPE Project SYSTEM "plan.dtd"><Project '),
            "document type",
        ),
        (XML.replace(b"<Project ", b'<!DOCTYPE a [<!ENTITY b "c">]><Project '), "save it again"),
        (XML.replace(b"<Tasks>", b"<Tasks>" + b"<a>" * 99), "levels deep"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_is_refused_with_the_cause(data, words):
    assert words in refusal(data, **(NORTH if data.startswith(b"ERM") else HERON))


def test_working_days_span_the_days_off_between_them():
    monday = date(2027, 3, 1).toordinal()
    week = WorkWeek(range(5), holidays=[monday + 2], extra_days=[monday + 12])
    assert [week.span(monday, n) for n in (0, 2, 3, 5, 10, -1, -6)] == [0, 2, 4, 8, 13, -3, -10]


def stated(plan, horizon):
    """All that the XML must carry."""
    timeline = kind_of(plan).timeline(plan, horizon)
    dates = {
        name: (at.vessel, at.span.start, at.span.end) for name, at in timeline.placements.items()
    }
    return (
        dates,
        timeline.off_vessel,
        {
            a.id: (
                a.well,
                a.type,
                a.release,
                a.deadline,
                a.latest_start,
                [(k.activity, k.lag, k.from_, k.to) for k in a.after],
            )
            for a in plan.activities
        },
    )


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(campaign_cases(scheduled=False, loose=True))
def test_a_replanned_schedule_reads_back_from_the_xml_with_no_flags(case):
    plan = CAMPAIGNS.repair(*case).repaired.plan
    if plan.activities:
        back = plan_in(
            mspdi_bytes(Export(plan, case[1])), "back.xml", ReadOptions(start=plan.start)
        )
        assert stated(back, case[1]) == stated(plan, case[1])


def test_the_sources_ids_names_and_progress_go_back():
    for data, options in ((XER, NORTH), (XML, HERON)):
        plan = read(data, **options)[0]
        written = mspdi_bytes(Export(plan, Horizon(plan.data_date)))
        back = read(written)[0]
        assert (entries(back), back.data_date) == (entries(plan), plan.data_date)
        assert [a.finished_on for a in back.activities] == [a.finished_on for a in plan.activities]
    assert b"<UID>5</UID>\n   <ID>3</ID>\n   <Name>Drill</Name>" in written


def test_voyages_are_written_with_their_loading_and_return():
    back = read(mspdi_bytes(Export(parse_plan(fixture("example.json")), Horizon(TODAY))))[0]
    assert entries(back)["Loading for A1"][:3] == ("V1", "03-01", "03-06")
    assert entries(back)["A1"][:3] == ("V1", "03-07", "03-16")
