"""From a late well to its ledger, and on to its vessel's orders."""

from playwright.sync_api import expect

from benchmarks.service import fleet
from tests.support.browser import audit, overlapping_labels
from tests.support.events import event
from tests.support.plans import day


def test_a_late_well_leads_to_its_ledger_and_to_orders_that_print(page, site):
    name = site.load(fleet("accounts", vessels=3)).name
    for vessel in ("V01", "V02", "V03"):
        days = {"from_": day(1), "until": day(25)}
        site.publish(
            event("vessel.down", name, id=f"crane-{vessel}", vessel=vessel, reason="crane", **days)
        )
    page.goto(f"/plans/{name}")
    page.locator("#slips a.name").first.click()
    expect(page.locator("#why .shares")).to_contain_text("is down from 11 Mar")
    days = [
        int(cell.split()[0])
        for cell in page.locator("#ledger td:nth-last-child(2)").all_inner_texts()
    ]
    assert sum(days[:-1]) == days[-1] > 0
    assert overlapping_labels(page) == []
    audit(page, "well")

    page.locator("#work a.name").last.click()
    expect(page.locator("#changes")).to_contain_text("What changed since version")
    audit(page, "vessel")
    page.evaluate("window.print = () => { document.title = 'printed'; }; null")
    page.get_by_role("button", name="Print").click()
    assert page.title() == "printed"
    page.emulate_media(media="print")
    expect(page.get_by_role("navigation")).to_be_hidden()
    page.emulate_media(media="screen")

    for tab in ("Wells", "Vessels"):
        page.get_by_role("link", name=tab, exact=True).click()
        audit(page, tab.lower())
