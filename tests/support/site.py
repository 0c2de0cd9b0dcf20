"""The daemon's HTTP server in this process, on a test's own database, with no Redis."""

import socket
from contextlib import ExitStack, contextmanager

import httpx

from daemon.service import Daemon
from daemon.web.backend import Backend
from daemon.web.listener import url_of
from daemon.web.server import Server
from models.store import users
from models.users import Role
from tests.support import backends
from tests.support.service import Service


class Site(ExitStack):
    """It runs no replans; `service.replan` does."""

    def __init__(self, service, **settings):
        super().__init__()
        self.service = service
        daemon = Daemon(service.backend.settings(**settings), service.database)
        parts = daemon.settings, daemon.database, daemon.replanner, daemon.metrics
        self.backend = Backend(*parts, daemon.wake, daemon.status, daemon.forecaster)
        listener = self.enter_context(socket.create_server(("127.0.0.1", 0)))
        self.url, self.server = url_of(listener), Server(self.backend, listener)
        self.server.start()
        self.callback(self.server.stop)

    def client(self, token=None, **headers):
        headers |= {"authorization": f"Bearer {token}"} if token else {}
        options = {"timeout": 60, "trust_env": False, "verify": False}  # no TLS, so no certificates
        return self.enter_context(httpx.Client(base_url=self.url, headers=headers, **options))

    def browser(self, token):
        client = self.client(accept="text/html")
        assert client.post("/login", data={"token": token}).status_code == 303
        return client


@contextmanager
def site_with_users(folder, log_in):
    """A site that never searches. Its `users` are a client for each role, made by `log_in`."""
    with (
        backends.provide("embedded", folder) as backend,
        Service(backend) as service,
        Site(service, token="a long secret", event_method="repair") as site,
    ):
        roles = ("viewer", "reporter", "planner")
        site.users = {role: log_in(site, add_user(service, f"a-{role}", role)) for role in roles}
        yield site


def add_user(service, name, role):
    """Returns the token."""
    with service.database.write() as session:
        return users.add_user(session, name, Role(role))[1]


def remove_user(service, name):
    with service.database.write() as session:
        users.remove_user(session, name)
