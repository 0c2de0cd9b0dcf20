"""The console in a real Chromium, on a real `tieback up`."""

import re

import pytest
from playwright.sync_api import expect

from daemon.web.console.rendering import plan_url
from models.registry import KINDS
from tests.support.browser import audit, overlapping_labels, press
from tests.support.events import event
from tests.support.plans import FIXTURES, TODAY, day
from tests.support.web import ODD, breakdown, load_example, odd_plan


def fill_breakdown(page, name, until="2027-03-19"):
    page.goto(plan_url(name))
    page.get_by_role("link", name="Report or try a disruption").click()
    page.get_by_label("Vessel").select_option("V1")
    page.get_by_label("Last day down").fill(until)
    page.get_by_label("Reason").fill("tensioner")


def test_a_breakdown_is_reported_seen_compared_and_rolled_back(page, site):
    name = load_example(site)
    history = page.context.new_page()
    history.goto(plan_url(name, "history"))
    fill_breakdown(page, name)
    press(page, "Report it")
    expect(page.locator("h1")).to_contain_text("Version 2")
    expect(page.get_by_text("Your report is in this version")).to_be_visible()
    expect(page.locator("#happened")).to_contain_text("V1 is down from 10 Mar until 19 Mar")
    expect(page.locator("#happened")).to_contain_text("saved 10 days of late wells")
    expect(page.locator("#orders")).to_contain_text("Takes A2 from V1")
    expect(history.get_by_role("link", name="Version 2")).to_be_visible()

    page.get_by_role("link", name="See what changed").click()
    expect(page.get_by_text("A2 (W1) moves from V1 to V2")).to_be_visible()
    expect(page.locator('.bar[data-activity="A2"] .ghost')).to_be_visible()

    page.get_by_role("link", name="Roll back to version 1").click()
    expect(page.locator("#slips")).to_contain_text("10 days late")
    audit(page, "rollback")
    assert len(site.versions(name)) == 2
    press(page, "Roll back")
    expect(page.locator("h1")).to_contain_text("Version 3")
    expect(page.locator("#why")).to_contain_text(
        re.compile(r"W1 is 10 days late.*tensioner, event", re.S)
    )


def test_a_what_if_stores_nothing_until_it_is_reported_and_then_only_once(page, site):
    name = load_example(site)
    fill_breakdown(page, name)
    press(page, "Try it as a what-if")
    expect(page.get_by_text("A2 (W1) moves from V1 to V2")).to_be_visible()
    assert (len(site.versions(name)), site.events(name)) == (1, [])
    with page.expect_request(lambda request: request.method == "POST") as sent:
        press(page, "Report it for real")
    expect(page.locator("h1")).to_contain_text("Version 2")
    assert page.request.post(sent.value.url, data=sent.value.post_data).ok
    assert len(site.events(name)) == 1


def test_a_refused_report_comes_back_with_its_reason_and_its_values(page, site):
    name = load_example(site)
    fill_breakdown(page, name, until="2027-03-01")
    press(page, "Report it")
    expect(page.get_by_role("alert")).to_contain_text("is before the first")
    expect(page.get_by_label("Reason")).to_have_value("tensioner")
    site.publish(event("voyage.started", name, activity="A1", on="2027-03-01"))
    page.get_by_role("link", name="Work cancelled").click()
    page.get_by_label("Activity").select_option("A1")
    press(page, "Report it")
    expect(page.get_by_role("alert")).to_contain_text("A1 has begun")
    expect(page.get_by_label("Activity")).to_have_value("A1")


def test_a_bar_gives_its_details_on_hover_and_on_focus_and_can_be_pinned(page, site):
    name = load_example(site)
    page.goto(plan_url(name))
    page.locator('.bar[data-activity="A3"]').hover()
    expect(page.get_by_role("tooltip")).to_contain_text("Released on 12 Mar")
    page.locator('.bar[data-activity="A2"]').focus()
    expect(page.get_by_role("tooltip")).to_contain_text("Well W1, due 4 Apr")
    page.get_by_role("link", name="Pin").click()
    press(page, "Report it")
    expect(page.locator(".plot .pin")).to_be_visible()


def test_an_open_page_says_that_it_is_out_of_date_and_an_old_preview_rolls_nothing_back(page, site):
    name = load_example(site)
    preview = page.context.new_page()
    preview.goto(plan_url(name, "rollback", 1))
    page.goto(plan_url(name))
    site.publish(breakdown(name))
    expect(page.get_by_role("link", name="Open version 2")).to_be_visible()
    press(preview, "Roll back")
    expect(preview.get_by_text("came after your preview")).to_be_visible()
    assert len(site.versions(name)) == 2
    page.context.set_offline(True)
    expect(page.get_by_text("This page is not updating")).to_be_visible()


def test_names_and_notes_stay_text_on_every_page_and_in_a_file(page, site, tmp_path):
    site.load(odd_plan())
    site.publish(event("vessel.down", ODD, vessel=ODD, from_=day(30), until=day(31), reason=ODD))
    assert site.cli("export", ODD, "-o", tmp_path / "plan.html").code == 0
    parts = [(), ("diff",), ("history",), ("events",), ("report",), ("rollback", 1)]
    pages = ["/", "/events", *(plan_url(ODD, *own) for own in parts)]
    for url in (*pages, (tmp_path / "plan.html").as_uri()):
        assert page.goto(url).ok
        assert ODD in page.locator("main").text_content()
        assert page.locator("img").count() == 0
    page.locator(".bar:has(.late)").focus()
    expect(page.get_by_role("tooltip")).to_contain_text(f"</title></script>{ODD}")
    assert "\x1b" not in site.cli("explain", ODD, ODD).out


@pytest.mark.parametrize("kind", KINDS)
def test_no_labels_overlap_and_no_page_is_wider_than_a_phone(page, site, kind):
    start = TODAY.replace(month=1)
    plan = site.load(KINDS[kind].generate(name=kind, vessels=6, start=start, days=365, seed=1))
    vessel = plan.vessels[0].id
    site.publish(event("vessel.down", kind, vessel=vessel, from_=day(2), until=day(20)))
    page.set_viewport_size({"width": 360, "height": 800})
    charts = [plan_url(kind, "diff", zoom=zoom) for zoom in ("month", "horizon", "all")]
    others = [plan_url(kind, part) for part in ("history", "events", "report")]
    for url in (*charts, *others, plan_url(kind), "/"):
        assert page.goto(url).ok
        assert overlapping_labels(page) == [], url
        assert page.evaluate("document.documentElement.scrollWidth") == 360, url


def test_a_file_stays_chosen_while_its_reading_is_settled_and_previewed(page):
    page.goto("/upload")
    page.get_by_label("File", exact=True).set_input_files(FIXTURES / "foreign" / "rigs.xer")
    press(page, "Preview")
    expect(page.get_by_role("alert")).to_contain_text("choose one with --project")
    page.locator("[name=project]").fill("NORTH")
    page.locator("[name=rig]").fill("Heron\nTern")
    press(page, "Preview")
    expect(page.locator("[data-activity=M1]")).to_be_visible()
    press(page, "Upload")
    expect(page.get_by_text("NORTH is stored as version 1")).to_be_visible()
