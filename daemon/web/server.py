"""Serves the application on a thread of the daemon."""

import socket
import threading

import uvicorn

from daemon.web.app import make_app
from daemon.web.backend import Backend
from daemon.web.console.rendering import compile_first_pages

_STOP_SECONDS = 0.35


class Server:
    """Uvicorn on a thread, listening on a socket that is already open."""

    def __init__(self, backend: Backend, listener: socket.socket) -> None:
        compile_first_pages()
        self._app = make_app(backend)
        config = uvicorn.Config(
            self._app,
            log_config=None,
            access_log=False,
            lifespan="off",
            ws="none",
            server_header=False,
            proxy_headers=False,  # or X-Forwarded-For could pass a caller off as the proxy
        )
        self._server = uvicorn.Server(config)
        # Or a page's second packet would wait 40 ms for the first one's acknowledgement.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._thread = threading.Thread(
            target=self._server.run, args=([listener],), name="http", daemon=True
        )

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        """A request that is still running after a moment is left to end with the process."""
        self._app.state.version_watch.closing.set()
        self._server.should_exit = True
        self._thread.join(_STOP_SECONDS)
