"""What a planner does by hand: forms, warnings, Undo, moves and uploads."""

import json
from uuid import uuid4

import pytest
from playwright.sync_api import expect

from daemon.web.console.rendering import plan_url
from tests.support.browser import audit, press
from tests.support.campaigns import small_campaign
from tests.support.events import event
from tests.support.plans import day, entry, entry_of, fixture, small_plan
from tests.support.web import breakdown, load_example

both_kinds = pytest.mark.parametrize("make", [small_plan, small_campaign])


def two_vessels(site, make, **vessel):
    """V1 has two wells to do, of which the second is late. V2 is idle."""
    plan = make(
        {"A": {"days": 20, "well": "W1"}, "B": {"days": 20, "well": "W2"}},
        [entry("V1", 0, "A"), entry("V1", 27 if make is small_plan else 20, "B")],
        vessels=[{"id": name, "family": "north"} | vessel for name in ("V1", "V2")],
        wells=[{"id": "W1", "due": day(30)}, {"id": "W2", "due": day(35)}],
    )
    return site.load(plan, f"hand-{uuid4().hex[:6]}").name


def bar(page, activity):
    return page.locator(f'.can-move[data-activity="{activity}"]')


def drag(page, activity, vessel, days):
    """By the chart's own measure: the width of the bar, which is 20 days long."""
    bar(page, activity).scroll_into_view_if_needed()
    box = bar(page, activity).locator("rect").bounding_box()
    lane = page.locator("svg.names text", has_text=vessel).bounding_box()
    x = box["x"] + box["width"] / 2
    page.mouse.move(x, box["y"] + 5)
    page.mouse.down()
    page.mouse.move(x + days * (box["width"] + 1.5) / 20, lane["y"] + 5, steps=3)
    expect(page.locator(".moving")).to_contain_text(f"{activity} to {vessel}")
    page.mouse.up()


@both_kinds
def test_a_bar_is_dragged_and_published_and_no_replan_takes_it_back(page, site, make):
    name = two_vessels(site, make)
    start = entry_of(site.plan(name), "B").start
    page.goto(plan_url(name))

    drag(page, "B", "V2", 5)

    expect(page.locator("#decision")).to_contain_text("No rule is broken")
    expect(page.get_by_text("W2 loses 5 days")).to_be_visible()
    assert len(site.versions(name)) == 1
    page.get_by_label("Note").fill("V1 is wanted elsewhere")
    press(page, "Publish")
    expect(page.get_by_text("Published as you saw it")).to_be_visible()
    site.publish(event("replan.requested", name))
    moved = entry_of(site.plan(name), "B")
    assert (moved.vessel, (moved.start - start).days) == ("V2", 5)
    assert site.versions(name)[1].note == "V1 is wanted elsewhere"


def test_two_moves_by_keyboard_are_refused_once_overtaken_and_undone_together(page, site):
    name = two_vessels(site, small_plan)
    page.goto(plan_url(name))
    for activity, keys in (
        ("B", ["m", "ArrowDown", "Escape", "m", "ArrowDown", *["Shift+ArrowLeft"] * 3, "Enter"]),
        ("A", ["m", "ArrowRight", "Enter"]),
    ):
        bar(page, activity).focus()
        for key in keys:
            page.keyboard.press(key)
        expect(page.locator("#happened")).to_contain_text(f"{activity} goes to")
    expect(page.locator("#slips")).to_contain_text("No critical well is late")
    audit(page, "move")

    site.publish(event("due.changed", name, well="W1", due=day(31)))
    site.publish(event("activity.pinned", name, activity="A"))
    before = site.plan(name)
    press(page, "Publish")
    expect(page.get_by_role("alert")).to_contain_text("version 3 came after the preview")
    page.get_by_label("Note").press("Enter")
    expect(page.locator("h1")).to_contain_text("Version 4")
    starts = [str(entry_of(site.plan(name), activity).start) for activity in "AB"]
    assert starts == [day(1), day(6)]
    page.get_by_role("link", name="Undo all 2").click()
    press(page, "Undo it")
    expect(page.locator("h1")).to_contain_text("Version 5")
    assert site.plan(name).same_as(before)


def test_a_move_that_comes_too_early_says_so_and_offers_the_first_day(page, site):
    name = load_example(site)
    page.goto(plan_url(name))
    bar(page, "A3").click()
    page.get_by_role("link", name="Move", exact=True).click()
    page.get_by_label("To vessel").select_option("V2")
    page.get_by_label("Loading begins").fill("2027-03-10")
    press(page, "See the effect")

    expect(page.get_by_role("alert")).to_contain_text("cannot start before 12 Mar")
    expect(page.get_by_role("button", name="Publish anyway")).to_be_visible()
    page.get_by_role("link", name="Move it to 12 Mar instead").click()
    expect(page.locator("#decision")).to_contain_text("No rule is broken")


def test_ninety_days_for_nine_are_warned_of_sent_anyway_and_undone(page, site):
    name = load_example(site)
    page.goto(plan_url(name, "report", type="activity.delayed"))
    page.get_by_role("searchbox").press_sequentially("w1 apr")
    expect(page.get_by_label("Activity")).to_have_value("A2")
    page.get_by_label("Extra days").fill("90")
    press(page, "Report it")

    expect(page.get_by_role("alert")).to_contain_text("A2 would take 102 days, against 12")
    expect(page.locator("#slips")).to_contain_text("W1")
    assert site.events(name) == []
    audit(page, "warning")
    press(page, "Change it")
    expect(page.get_by_label("Extra days")).to_have_value("90")
    press(page, "Report it")
    press(page, "Send it anyway")
    expect(page.locator("h1")).to_contain_text("Version 2")
    page.get_by_role("link", name="Events").click()
    page.get_by_role("link", name="Undo").click()
    expect(page.locator("#slips")).to_contain_text("back on time")
    audit(page, "undo")
    press(page, "Undo it")
    expect(page.locator("#happened")).to_contain_text("Taken back: A2 takes 90 days longer")
    assert site.plan(name).same_as(site.plan(name, 1))


@both_kinds
def test_a_charter_at_two_day_rates_gets_two_answers(page, site, make):
    name = two_vessels(site, make, day_rate=300_000)
    site.publish(event("vessel.contracted", name, vessel={"id": "V2", "from": day(200)}))
    page.goto(plan_url(name, "report"))
    page.get_by_role("link", name="Charter a vessel").click()
    page.get_by_text("Start from a sister vessel").click()
    page.get_by_label("The one to copy").select_option("V1")
    press(page, "Copy")
    expect(page.get_by_label("Day rate")).to_have_value("300000")
    page.get_by_label("Name", exact=True).fill("Charter")
    page.get_by_label("Last day of hire").fill(day(39))
    if make is small_campaign:
        audit(page, "charter")

    for rate, hire in ((300_000, "12,000,000"), (30_000_000, "1,200,000,000")):
        page.get_by_label("Day rate").fill(str(rate))
        press(page, "Try it as a what-if")
        expect(page.locator("#happened")).to_contain_text(f" {hire}")
        expect(page.locator("#orders")).to_contain_text("Charter")
        press(page, "Change it")
    assert len(site.events(name)) == 1


def test_new_work_is_linked_by_search_and_comes_back_as_typed_when_refused(page, site):
    name = two_vessels(site, small_campaign)
    page.goto(plan_url(name, "report", type="activity.added"))
    page.get_by_label("Name", exact=True).fill("A")
    page.get_by_label("Days of work").fill("V1: 4, V2: 6")
    page.locator(".adder:visible").get_by_role("searchbox").press_sequentially("W2")
    page.get_by_role("button", name="Add").click()
    press(page, "Report it")

    expect(page.get_by_role("alert")).to_contain_text("Name: A is already in the plan")
    expect(page.get_by_label("Waits for")).to_have_value("B")
    audit(page, "new-work")
    page.get_by_label("Name", exact=True).fill("N")
    press(page, "Report it")
    expect(page.get_by_text("Your report is in this version")).to_be_visible()
    new = site.plan(name).activities[-1].to_json()
    assert new == {"id": "N", "days": {"V1": 4, "V2": 6}, "after": ["B"]}


def test_an_upload_that_overloads_a_vessel_is_previewed_and_never_gets_a_tick(page, site):
    name = load_example(site)
    plan = fixture("example.json") | {"name": name}
    plan["activities"][2]["load"] = 80
    plan["schedule"][1:] = [{"vessel": "V2", "start": "2027-03-12", "activities": ["A3", "A2"]}]
    page.goto("/upload")
    file = {"name": "plan.json", "mimeType": "text/plain", "buffer": json.dumps(plan).encode()}
    page.get_by_label("File", exact=True).set_input_files(file)
    press(page, "Preview")

    expect(page.get_by_role("alert")).to_contain_text("30 over its capacity")
    expect(page.locator("#decision")).to_contain_text("W1 loses 7 days")
    audit(page, "upload")
    site.publish(breakdown(name))
    press(page, "Upload it anyway as version 2")
    expect(page.get_by_text("version 2 came after the preview")).to_be_visible()
    press(page, "Upload it anyway as version 3")
    expect(page.locator("#stored")).to_contain_text("stored as version 3, with broken rules")
    expect(page.locator("main")).not_to_contain_text("✓")
    page.get_by_role("link", name="See the schedule").click()
    expect(page.locator("#happened")).to_contain_text("1 rule is broken")
    expect(page.locator("main")).not_to_contain_text("✓")
