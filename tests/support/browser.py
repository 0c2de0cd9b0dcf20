"""What the browser tests do to any page."""

import os
from itertools import product
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe

WIDTHS = {"desktop": 1280, "phone": 360}
SCHEMES = ("light", "dark")
_QUICK = [("desktop", "light"), ("phone", "dark")]

_OVERLAPS = """() => [...document.querySelectorAll("svg.gantt")].flatMap((svg) => {
  const labels = [...svg.querySelectorAll("text")].map((t) => [t.textContent, t.getBBox()]);
  const apart = (a, b) => a.x + a.width <= b.x + 1 || a.y + a.height <= b.y + 1;
  return labels.flatMap(([one, a], n) => labels.slice(0, n)
    .filter(([, b]) => !apart(a, b) && !apart(b, a)).map(([other]) => [one, other]));
})"""


def press(page, words):
    page.get_by_role("button", name=words).click()


def overlapping_labels(page):
    return page.evaluate(_OVERLAPS)


def audit(page, name):
    """axe finds no violation in the open page, and it fits the screen, wide and narrow.

    Where TIEBACK_TEST_SCREENSHOTS names a folder, each width is tried in each scheme, and pictured.
    """
    folder, before = os.environ.get("TIEBACK_TEST_SCREENSHOTS"), page.viewport_size
    for screen, scheme in product(WIDTHS, SCHEMES) if folder else _QUICK:
        page.set_viewport_size({"width": WIDTHS[screen], "height": 800})
        page.emulate_media(color_scheme=scheme)
        if folder:
            page.screenshot(path=Path(folder) / f"{name}-{screen}-{scheme}.png", full_page=True)
        found = Axe().run(page)
        assert found.violations_count == 0, f"{name}, {screen}, {scheme}: {found.generate_report()}"
        assert page.evaluate("document.documentElement.scrollWidth") <= WIDTHS[screen], name
    page.set_viewport_size(before)
    page.emulate_media(color_scheme="light")
