"""Addresses in the settings, and their secrets."""

import io
import logging
import os

import pytest

from daemon.settings import load_settings
from tests.support.cli import tieback
from tests.support.receivers import SECRET

SIGNED = f'webhook_secret = "{SECRET}"\n'


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ('webhook_url = "http://127.0.0.1/hush"', "needs TIEBACK_WEBHOOK_SECRET"),
        ('webhook_url = "http://127.0.0.1/"\nwebhook_secret = "hush hush"', "openssl rand"),
        ('webhook_url = "http://127.0.0.1/"\nwebhook_secret = "whsec_hush"', "16 random bytes"),
        ('webhook_secret = ["hush"]', "must be text"),
        (SIGNED + 'webhook_url = "ftp://127.0.0.1/hush"', "https://host/path"),
        (SIGNED + 'webhook_url = "127.0.0.1/hush"', "https://host/path"),
        (SIGNED + 'webhook_url = "http://user:hush/x@127.0.0.1/"', "%2F"),
        (SIGNED + 'webhook_url = "http://hush:123/x@127.0.0.1/"', "%2F"),
        (SIGNED + 'webhook_url = "[hush"', "valid JSON"),
        (SIGNED + 'webhook_url = [["hush"]]', "must be an object"),
        ('notify = "nowhere://hush"', "Apprise cannot use its URL"),
        ('notify = "slack://hush"', "Apprise cannot use its URL"),
        ('[[notify]]\nurl = "json://127.0.0.1/hush"\nonly = "slip"', "critical_slip"),
        ('[[notify]]\nurl = "json://127.0.0.1/hush"\nvessels = "V1"', 'did you mean "vessel"'),
        ('notify = [{url="json://127.0.0.1", name="a"}, {url="json://[::1]", name="a"}]', "named"),
        ('public_url = "https://user:hush@console.example"', "with no login"),
    ],
)
@pytest.mark.parametrize("command", ["daemon", "up"])
def test_a_bad_address_or_secret_is_refused_at_the_start_and_not_shown(
    tmp_path, monkeypatch, command, text, cure
):
    monkeypatch.setattr("daemon.cli.commands.serve._begin", lambda _: None)  # it takes over logging
    monkeypatch.setattr(logging.root, "handlers", [logging.StreamHandler(log := io.StringIO())])
    (tmp_path / "tieback.toml").write_text(text)

    ran = tieback(command, "--config", tmp_path / "tieback.toml", "--data", tmp_path, "--port", 0)

    assert (ran.code, cure in ran.err) == (2, True), ran.err
    assert "hush" not in ran.err + ran.out + log.getvalue()


def test_a_child_process_gets_the_same_addresses(tmp_path, monkeypatch):
    path = tmp_path / "tieback.toml"
    path.write_text(
        f'{SIGNED}webhook_url = ["https://a.example", {{url = "https://b.example", name = "b"}}]\n'
        '[[notify]]\nurl = "json://c.example"\nwell = ["W 1", "Poço"]\nonly = "approval"\n'
    )
    settings = load_settings({}, path)
    monkeypatch.setattr(os, "environ", settings.environment())

    assert load_settings({}).model_dump() == settings.model_dump()
    assert [word for word in (SECRET, ".example") if word in repr(settings)] == []


def test_a_variable_may_hold_several_urls(monkeypatch):
    urls = ["mailto://a.example?to=b@example.org, c@example.org", "json://d.example"]
    monkeypatch.setenv("TIEBACK_NOTIFY", " ".join(urls))

    assert [address.url for address in load_settings({}).notify] == urls
