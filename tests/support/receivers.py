"""A webhook receiver and a mail server on loopback."""

import asyncio
import base64
import email
import email.policy
import json
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.smtp import SMTP, AuthResult
from standardwebhooks import Webhook

from models.store import deliveries

SECRET = "whsec_" + base64.b64encode(b"a secret that only tests ever use").decode()


class Receiver:
    """`mode` is an HTTP status, "hang", or "drip" for an answer that never ends."""

    def __init__(self, mode=204):
        self.mode, self.headers, self.body = mode, {}, b""
        self.requests = []  # (path, headers, body, the mode that met it)
        self._closed = threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), self._handler())
        self.port = self._server.server_port
        self.url = f"http://127.0.0.1:{self.port}/hook"
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def close(self):
        self._closed.set()
        self._server.shutdown()
        self._server.server_close()

    def events(self, secret=SECRET):
        """Those that it took, each verified."""
        taken = [request for request in self.requests if request[3] in (200, 204)]
        return [Webhook(secret).verify(body, headers) for _, headers, body, _ in taken]

    def versions(self):
        return [event["data"]["version"] for event in self.events()]

    def payloads(self):
        return [json.loads(body) for _, _, body, _ in self.requests]

    def _handler(self):
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body, mode = self.rfile.read(int(self.headers["Content-Length"])), receiver.mode
                receiver.requests.append((self.path, dict(self.headers), body, mode))
                with suppress(OSError):
                    self._stall(mode) if isinstance(mode, str) else self._answer(mode)

            def _answer(self, status):
                self.send_response(status)
                self.send_header("Content-Length", str(len(receiver.body)))
                for name, value in receiver.headers.items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(receiver.body)

            def _stall(self, mode):
                if mode == "drip":
                    self.wfile.write(b"HTTP/1.1 200 OK\r\nSlow: ")
                while not receiver._closed.wait(0.05):
                    if mode == "drip":
                        self.wfile.write(b"x")

            def log_message(self, *_):
                pass

        return Handler


class MailServer:
    """It wants `password`, and refuses the recipients in `unknown`."""

    def __init__(self, password="mail-password"):
        self.password, self.unknown, self.mails = password, set(), []
        self._loop = loop = asyncio.new_event_loop()

        def session():
            options = {"authenticator": self._login, "auth_require_tls": False}
            return SMTP(self, hostname="localhost", loop=loop, **options)

        self._server = loop.run_until_complete(loop.create_server(session, "127.0.0.1", 0))
        self.port = self._server.sockets[0].getsockname()[1]
        self._thread = threading.Thread(target=loop.run_forever, daemon=True)
        self._thread.start()

    def url(self, to="duty-planner@example.org", password=None):
        login = f"tieback:{password or self.password}"
        return f"mailto://{login}@127.0.0.1:{self.port}?from=tieback@example.org&to={to}"

    def close(self):
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._server.close()
        for task in asyncio.all_tasks(self._loop):
            task.cancel()
        self._loop.run_until_complete(asyncio.sleep(0.01))
        self._loop.close()

    def _login(self, server, session, envelope, mechanism, login):
        return AuthResult(success=login.password.decode() == self.password, handled=False)

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if address in self.unknown:
            return "550 no such mailbox"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        self.mails.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


def deliver(*couriers, steps=50):
    """Step each courier until it has nothing to do, or so many times."""
    for courier in couriers:
        for _ in range(steps):
            if not courier.step():
                break
        while not courier.idle.is_set():
            courier.step()


def standings(database):
    with database.read() as session:
        return {one.name: one for one in deliveries.standings(session)}
