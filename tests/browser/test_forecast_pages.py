"""The forecast in the console: it arrives in an open page, and a well's page explains it."""

import re

from playwright.sync_api import expect

from models.registry import KINDS
from tests.support.browser import audit, overlapping_labels
from tests.support.plans import TODAY


def test_the_ranges_come_into_the_open_page_and_a_well_has_its_curve(page, site):
    plan = KINDS["voyages"].generate(name="ranges", vessels=5, start=TODAY, days=200, seed=2)
    site.load(plan)

    page.goto("/plans/ranges")

    expect(page.locator("#ranges .range").first).to_be_visible()
    expect(page.locator("#wells")).to_contain_text("P10 to P90")
    expect(page.locator("#chart")).to_contain_text("nothing is reshuffled")
    expect(page.locator("#chart")).to_contain_text("They are assumptions")
    assert overlapping_labels(page) == []
    audit(page, "forecast")
    wells = site.cli("risk", "ranges", "--json").json["wells"]
    well = max(wells, key=lambda one: len(one["drivers"]))

    page.goto("/plans/ranges/wells")
    expect(page.get_by_role("columnheader", name="P90")).to_be_visible()
    audit(page, "forecast-wells")
    page.get_by_role("link", name=well["id"]).click()

    expect(page.locator("svg.curve")).to_have_attribute("aria-label", re.compile(well["p90"]))
    expect(page.locator("#drivers .share")).to_have_count(len(well["drivers"]))
    assert overlapping_labels(page) == []
    audit(page, "forecast-well")
