from tests.support.browser import audit, press
from tests.support.site import Site, add_user
from tests.support.web import breakdown, load_example


def test_a_reporter_logs_in_reads_the_history_and_the_reference_and_logs_out(browser, embedded):
    name, token = load_example(embedded), add_user(embedded, "bridge-v1", "reporter")
    with Site(embedded) as site, browser.new_context(base_url=site.url) as context:
        note = {"note": "Tensioner failed at 06:10; the spare is on its way."}
        site.client(token).post("/api/v1/events", json=breakdown(name) | note)
        embedded.replan(name)
        page, requested = context.new_page(), []
        page.on("request", lambda request: requested.append(request.url))

        page.goto(f"/plans/{name}/history")
        page.get_by_label("Token").fill("a guess")
        press(page, "Log in")
        page.get_by_role("alert").wait_for()
        audit(page, "login")
        page.get_by_label("Token").fill(token)
        press(page, "Log in")
        page.get_by_role("link", name="bridge-v1").click()
        page.get_by_role("link", name="Show every author").wait_for()
        assert page.get_by_role("rowheader").count() == 1
        assert note["note"] in page.locator("tbody").inner_text()
        audit(page, "history-by-author")

        page.goto("/docs")
        page.get_by_text("/api/v1/events", exact=True).click()
        page.get_by_role("link", name="Receipt").click()
        page.locator("#Receipt").wait_for()
        audit(page, "docs")
        press(page, "Log out")
        page.get_by_label("Token").wait_for()

    assert all(url.startswith(site.url) for url in requested)
