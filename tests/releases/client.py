"""A program written against Tieback: it knows the command line, HTTP and the two streams."""

import json
import os
import socket
import subprocess
import time
from contextlib import suppress

import httpx
import redis

from tests.releases.views import VIEWS

PATIENCE = 300  # a first start compiles the searches; no step measures speed
_HEADERS = ("link", "location", "www-authenticate", "content-disposition")


class Client:
    """Takes steps in a working folder. Each method that a step's `do` names returns an answer."""

    def __init__(self, tieback, folder, settings=None):
        self.tieback, self.folder = tieback, folder
        self.settings = {"data": "data"} | (settings or {})
        self._service = self._http = self._redis = None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self._service:
            self.stop()

    def take(self, step):
        return getattr(self, step["do"])(**step.get("with", {}))

    def run(self, words, view="json", stdin="", settings=None):
        ran = subprocess.run(
            [self.tieback, *words],
            input=stdin,
            capture_output=True,
            encoding="utf-8",
            timeout=PATIENCE,
            **self._process_options(settings),
        )
        assert "Traceback" not in ran.stderr, ran.stderr
        return {"exit": ran.returncode} | _viewed(view, ran.stdout)

    def start(self, words, ready, settings):
        """Start the service on a free port, and wait until the route `ready` answers."""
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        with (self.folder / "service.log").open("wb") as log:
            command = [self.tieback, *words, "--port", str(port)]
            options = self._process_options(settings)
            self._service = subprocess.Popen(command, stdout=log, stderr=log, **options)
        self._http = httpx.Client(
            base_url=f"http://127.0.0.1:{port}",
            headers={"Authorization": f"Bearer {settings['token']}"},
            timeout=PATIENCE,
            trust_env=False,
        )
        self._wait_for(lambda: self._http.get(ready).is_success)
        return {}

    def stop(self):
        service, self._service = self._service, None
        self._http.close()
        if self._redis:
            self._redis.close()
            self._redis = None
        service.terminate()
        try:
            return {"exit": service.wait(PATIENCE)}
        finally:
            service.kill()

    def http(self, method, path, view="json", upload=None, **request):
        files = upload and {"file": (upload, (self.folder / upload).read_bytes())}
        response = self._http.request(method, path, files=files, **request)
        return {
            "status": response.status_code,
            "content_type": response.headers.get("content-type", "").partition(";")[0],
            "headers": {name: True for name in _HEADERS if name in response.headers},
        } | _viewed(view, response.text if view else "")

    def send(self, **request):
        """Post events, and give the receipt and each event once it has its outcome."""
        answer = self.http("POST", "/api/v1/events", **request)
        self.settle()
        numbers = [event["sequence"] for event in answer["json"]["events"]]
        return answer | {"settled": [self._get(f"/api/v1/events/{n}") for n in numbers]}

    def settle(self):
        """Wait until no event is pending, those for linked plans included."""
        self._wait_for(lambda: not any(plan["backlog"] for plan in self._get("/api/v1/plans")))
        return {}

    def status(self):
        """The command, which also tells where the streams are."""
        answer = self.run(["status", "--wait", str(PATIENCE), "--json"])
        self._redis = redis.Redis.from_url(answer["json"]["redis_url"])
        return answer

    def xadd(self, event):
        def settled():
            rows = self._get(f"/api/v1/plans/{event['subject']}/events")
            return [row for row in rows if row["id"] == event["id"] and row["outcome"] != "pending"]

        self._redis.xadd("tieback:events", {"event": json.dumps(event)})
        return {"settled": self._wait_for(settled)}

    def announcements(self, plan):
        """A plan's announcements, and whether they are its versions, in order."""
        versions = self._get(f"/api/v1/plans/{plan}/versions")

        def announced():
            entries = self._redis.xrange("tieback:versions")
            events = [json.loads(fields[b"event"]) for _, fields in entries]
            own = list({e["id"]: e for e in events if e["subject"] == plan}.values())
            return len(own) >= len(versions) and own

        events = self._wait_for(announced)
        whole = [event["data"] for event in events] == versions
        return {"first": events[0], "all": events, "are_the_versions": whole}

    def _get(self, path):
        return self._http.get(path).raise_for_status().json()

    def _wait_for(self, condition):
        deadline = time.monotonic() + PATIENCE
        while self._service.poll() is None and time.monotonic() < deadline:
            with suppress(httpx.TransportError):
                if result := condition():
                    return result
            time.sleep(0.05)
        log = (self.folder / "service.log").read_text(encoding="utf-8")
        raise AssertionError(f"the service ended or did not answer:\n{log[-3000:]}")

    def _process_options(self, settings):
        # Colours would garble the help pages, and compiling each module anew doubles the time.
        unwanted = ("TIEBACK_", "FORCE_COLOR", "PY_COLORS", "GITHUB_ACTIONS", "PYTHONDONTWRITE")
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(unwanted)}
        values = self.settings | (settings or {})
        own = {f"TIEBACK_{name.upper()}": str(value) for name, value in values.items()}
        return {"cwd": self.folder, "env": inherited | own | {"COLUMNS": "200", "PYTHONUTF8": "1"}}


def _viewed(view, text):
    return {view: VIEWS[view](text)} if view and text else {}
