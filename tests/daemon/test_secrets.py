"""Tokens and secrets appear in no log, error, page, backup or status."""

import gzip
import re

from tests.daemon.web.route_rules import RULES
from tests.support.web import breakdown, client_of, load_example, lone_daemon, publish

SHARED = "the-shared-token-0123456789"
GUESS = "somebodys-password-for-another-site"


def test_nothing_that_tieback_shows_or_stores_holds_a_token(embedded, tmp_path):
    tokens = [
        embedded.cli("user", "add", name, "--role", "planner", "--json").json["token"]
        for name in ("desk", "gone")
    ]
    name = load_example(embedded)
    lone_daemon(embedded, token=SHARED, log_level="debug")
    embedded.cli("user", "remove", "gone")
    shown, cookies = [], []

    def keep(answer):
        shown.append(answer.text + str(list(answer.headers.items())))

    with client_of(embedded, headers={"accept": "text/html"}) as browser:
        for token in (GUESS, tokens[1], SHARED, tokens[0]):
            keep(browser.get("/api/v1/plans", headers={"authorization": f"Bearer {token}"}))
            keep(browser.post("/login", data={"token": token}))
            cookies += browser.cookies.values()
        publish(browser, breakdown(name))
        samples = {"name": name, "subject": "plan", "well": "W1", "vessel": "V1"}
        for route in RULES:
            if route.startswith("GET ") and not route.endswith("/stream"):
                keep(
                    browser.get(re.sub(r"{(\w+).*?}", lambda m: samples.get(m[1], "1"), route[4:]))
                )
        keep(browser.get(f"/api/v1/plans/{tokens[0]}/versions", params={"token": SHARED}))

    (tmp_path / "bad.toml").write_text(f'token = ["{SHARED}"]')
    (tmp_path / "broken.toml").write_text(f"token = {SHARED}")
    for command in (
        ["status"],
        ["status", "--json"],
        ["user", "list", "--json"],
        ["user", "remove", tokens[0]],
        ["user", "add", tokens[0], "--role", "viewer"],
        ["events", "--json"],
        ["status", "--config", tmp_path / "bad.toml"],
        ["status", "--config", tmp_path / "broken.toml"],
        ["backup", tmp_path / "backup.gz"],
    ):
        ran = embedded.cli(*command)
        shown.append(ran.out + ran.err)
    saved = gzip.decompress((tmp_path / "backup.gz").read_bytes()).decode()
    stored = [path.read_bytes().decode("latin-1") for path in embedded.settings.data.glob("*.db*")]
    ((login_key,),) = embedded.sql("SELECT value FROM setting WHERE name = 'login key'")

    assert ("desk" in saved, len(embedded.logs("login failed"))) == (True, 3)
    written = "".join([saved, embedded.log_file.read_text()])
    for secret in (SHARED, GUESS, *(token[8:40] for token in tokens)):
        assert secret not in "".join([*shown, written, *stored])
    assert login_key not in "".join([*shown, written])
    assert not any(cookie in written for cookie in cookies)
