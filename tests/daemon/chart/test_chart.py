import json
from itertools import combinations
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from daemon.chart.gantt import draw
from daemon.chart.markup import width_of
from daemon.web.console.rendering import render
from daemon.web.console.version_view import VersionView
from models.days import Horizon
from models.explain.evidence import Evidence
from models.files.export import Export
from models.registry import kind_of
from tests.support.campaigns import campaign_cases, small_campaign
from tests.support.cli import tieback
from tests.support.plans import FIXTURES, TODAY, day, entry, small_plan, voyage_cases
from tests.support.web import ODD, odd_plan

SVG = "{http://www.w3.org/2000/svg}"


def drawn(plan, horizon, **options):
    chart = draw(plan, kind_of(plan).timeline(plan, horizon), **options)
    return chart, ElementTree.fromstring(f"<svg>{chart.plot}</svg>")


def bar(root, name):
    return root.find(f".//*[@data-activity='{name}']")


def colliding_labels(root):
    labels = [(t.text, float(t.get("x")), float(t.get("y"))) for t in root.iter("text")]
    return [
        (one, other)
        for (one, x, y), (other, x2, y2) in combinations(labels, 2)
        if abs(y - y2) < 13 and x < x2 + width_of(other) - 1 and x2 < x + width_of(one) - 1
    ]


@pytest.mark.parametrize("count", [3, 30])
def test_work_that_overlapped_has_ghosts_whose_labels_lie_apart(count):
    work, horizon = {f"A{n}": 30 for n in range(count)}, Horizon(TODAY)
    old = small_campaign(work, [entry("R1", 5, name) for name in work])
    plan = kind_of(old).repair(old, horizon).repaired.plan
    for before in (kind_of(old).timeline(old, horizon), None):
        _, root = drawn(plan if before else old, horizon, before=before, zoom="month")
        assert colliding_labels(root) == []
        assert {"A0", "A1", "A2"} < {text.text for text in root.iter("text")}


def test_work_out_of_view_makes_no_lane_higher():
    plans = [
        small_campaign(
            dict.fromkeys(names, 20), [entry("R1", 100 * n - 10, a) for n, a in enumerate(names)]
        )
        for names in ("A", "AB")
    ]
    assert len({drawn(plan, Horizon(TODAY), zoom="month")[0].height for plan in plans}) == 1


def test_each_state_of_work_has_its_own_mark():
    outage = {"from": day(3), "until": day(5)}
    plan = small_plan(
        {
            "old": 5,
            "late": {"days": 30, "well": "W1"},
            "stop": {"days": 4, "type": "maintenance"},
            "far": {"days": 5, "release": day(30)},
        },
        [
            entry("V1", -8, "old"),
            entry("V1", 4, "late", pinned=True),
            entry("V2", 6, "stop"),
            entry("V2", 30, "far"),
        ],
        vessels=("V1", {"id": "V2", "outages": [outage], "from": day(0)}),
        wells=[{"id": "W1", "due": day(20)}],
        baseline=[entry("V1", -8, "old"), entry("V1", 4, "late", end=day(35))],
    )
    chart, root = drawn(plan, Horizon(TODAY, 28))
    marks = {name: bar(root, name)[1].get("class") for name in ("old", "late", "stop", "far")}
    assert marks == {"old": "frozen", "late": "late", "stop": "maintenance", "far": "tail"}
    assert {"setup", "return", "outage", "pin", "overrun", "off"} < set(chart.symbols)
    assert "Well W1, due 30 Mar: 19 days late" in bar(root, "late").find("title").text
    texts = {text.text for text in root.iter("text")}
    assert {"!late W1", "overrun 5 days", "horizon ends", "as of 10 Mar"} < texts


@settings(max_examples=40)
@given(
    st.one_of(voyage_cases(), campaign_cases(loose=True)),
    st.sampled_from(["month", "horizon", "all"]),
)
def test_any_plan_is_drawn_within_its_frame_and_has_a_page(case, zoom):
    old, horizon = case
    plan = kind_of(old).repair(old, horizon).repaired.plan
    chart, root = drawn(plan, horizon, before=kind_of(old).timeline(old, horizon), zoom=zoom)
    for box in root.findall("g/rect"):
        assert -3 <= float(box.get("x")) <= chart.plot_width + 1
        assert float(box.get("y")) + float(box.get("height")) <= chart.height
    assert colliding_labels(root) == []
    if zoom == "all":
        assert all(bar(root, a) is not None for entry in plan.schedule for a in entry.activities)
    view = VersionView(Export(plan, horizon, previous=Export(old, horizon)), Evidence(), zoom)
    assert "Which wells slip" in render("export.html", view=view, alone=True, today=TODAY)


def replan(plan, out, *flags):
    ran = tieback("replan", plan, "--as-of", TODAY, "--method", "repair", "-o", out, *flags)
    assert ran.code == 0, ran.err
    return out.read_text()


@pytest.mark.parametrize("suffix", [".svg", ".html"])
def test_a_replan_is_written_as_one_file_with_its_cause_and_its_ghosts(tmp_path, suffix):
    events = ("--events", FIXTURES / "example-event.json")
    text = replan(FIXTURES / "example.json", tmp_path / f"plan{suffix}", *events)
    assert "A2 was on V1" in text
    assert "(tensioner) (event 4711)" in text
    assert "src=" not in text
    assert 'rel="stylesheet"' not in text


def test_an_svg_file_is_well_formed_whatever_the_names(tmp_path):
    (tmp_path / "plan.json").write_text(json.dumps(odd_plan()))
    root = ElementTree.fromstring(replan(tmp_path / "plan.json", tmp_path / "plan.svg"))
    assert root.find(f"{SVG}title").text.startswith(ODD)
    assert root.find(".//*[@data-activity]").get("data-activity") == ODD
    assert root.find(f".//{SVG}img") is None


def test_a_version_from_last_week_shows_both_its_day_and_today():
    plan = small_plan({"A": 20}, [entry("V1", 0, "A")])
    _, root = drawn(plan, Horizon(TODAY), today=TODAY.replace(day=17))
    assert {"as of 10 Mar", "today 17 Mar"} < {text.text for text in root.iter("text")}


def test_milestones_and_work_with_no_vessel_have_a_lane_of_their_own():
    work = {"A": 9, "M": {"days": 0, "after": ["A"]}, "P": {"days": 30, "needs_vessel": False}}
    chart, root = drawn(small_campaign(work, [entry("R1", 0, "A")]), Horizon(TODAY))
    assert [bar(root, name)[1].get("class") for name in "MP"] == ["milestone", "waiting"]
    assert bar(root, "M").find("title").text == "M: milestone\n18 Mar"
    assert "no vessel" in chart.names
