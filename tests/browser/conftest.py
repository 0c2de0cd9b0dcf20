"""One Chromium and one `tieback up` for all the browser tests. Each loads a plan of its own."""

import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import backends
from tests.support.service import PATIENCE, Service
from tests.support.web import url_of

# Or Chromium would call its maker's servers at every start.
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]

expect.set_options(timeout=PATIENCE * 1000)


@pytest.fixture(scope="session")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if path is None:
        required = os.environ.get("TIEBACK_TEST_BROWSER") == "required"
        (pytest.fail if required else pytest.skip)("the browser tests need chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture(scope="session")
def site(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    with backends.provide("embedded", folder) as backend, Service(backend) as service:
        service.up()
        yield service


@pytest.fixture
def page(browser, site):
    """Every test also fails on a script's error, a dialog, or a request to another host."""
    url, faults = url_of(site), []
    with browser.new_context(base_url=url) as context:
        context.set_default_timeout(PATIENCE * 1000)
        context.on("weberror", lambda error: faults.append(error.error))
        context.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        context.on("request", lambda r: r.url.startswith((url, "file:")) or faults.append(r.url))
        yield context.new_page()
    assert faults == []
