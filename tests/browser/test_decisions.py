"""A planner compares, accepts and declines."""

from playwright.sync_api import expect

from daemon.web.console.rendering import plan_url
from models.store import approval
from tests.support.browser import audit, press
from tests.support.deciding import breakdown, choices, delay, homes
from tests.support.plans import TODAY, day
from tests.support.service import wait_for
from tests.support.web import ODD


def fill_breakdown(page, name):
    page.goto(plan_url(name, "report"))
    page.get_by_label("Vessel").select_option("V1")
    page.get_by_label("First day down").fill(day(20))
    page.get_by_label("Last day down").fill(day(31))


def test_options_are_compared_and_one_is_accepted(page, site):
    name = site.load(choices("campaign")).name
    fill_breakdown(page, name)
    press(page, "Compare options")

    expect(page.locator("#figures thead th")).to_have_text(["Only shift", "Few changes", "Best"])
    moves = page.get_by_role("row", name="Work on another vessel").locator("td").all_inner_texts()
    assert 0 == int(moves[0]) < int(moves[1]) < int(moves[2])
    assert len(site.versions(name)) == 1
    audit(page, "options")
    press(page, "Accept Few changes")

    expect(page.locator("h1")).to_contain_text("Version 2")
    expect(page.locator("#happened")).to_contain_text("V1 is down")
    assert site.versions(name)[-1].score["moved"] == int(moves[1])
    assert [row.outcome for row in site.events(name)] == ["applied"]


def test_a_declined_reshuffle_stays_declined_after_a_small_delay(page, site):
    plan = site.load(choices("whole_plan", approval=True))
    name = plan.name
    page.goto(plan_url(name))
    site.publish(breakdown(name))
    page.get_by_role("link", name="Look at it and decide").click()
    expect(page.locator("#orders")).to_contain_text("Takes A from V1")
    audit(page, "reshuffle")
    page.get_by_label("Note").fill("V2 is promised elsewhere")
    press(page, "Decline")
    expect(page.get_by_text("The schedule stays as it is")).to_be_visible()

    def searched():
        with site.database.read() as session:
            return not approval.review_of(session, name, TODAY).searching

    assert site.publish(delay(name, "A")).version == 3
    wait_for(searched)
    page.goto(plan_url(name, "scenarios"))

    expect(page.get_by_text("none waits for approval")).to_be_visible()
    expect(page.get_by_text("V2 is promised elsewhere")).to_be_visible()
    assert homes(site.plan(name)) == homes(plan)


def test_a_what_if_is_saved_goes_stale_and_is_accepted_once_worked_out_again(page, site):
    name = site.load(choices("voyages")).name
    fill_breakdown(page, name)
    press(page, "Try it as a what-if")
    page.get_by_label("Keep it under a name").fill(ODD)
    press(page, "Save as a scenario")
    expect(page.locator("h1")).to_contain_text(ODD)

    site.publish(delay(name))
    press(page, "Accept")
    expect(page.get_by_role("alert")).to_contain_text("the newest is 2")
    press(page, "Work it out again")
    expect(page.locator("h1")).to_contain_text("on version 2")
    page.get_by_role("link", name="Scenarios").click()
    audit(page, "scenarios")
    page.get_by_role("checkbox").check()
    press(page, "Compare those ticked")
    press(page, "Accept")

    expect(page.locator("h1")).to_contain_text("Version 3")
