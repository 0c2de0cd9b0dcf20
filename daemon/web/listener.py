"""Opens the port. It imports no web library, so `up` can try the port before all else."""

import errno
import ipaddress
import socket

from daemon.settings import Settings
from models.errors import InputError, quote
from models.store.database import Database
from models.store.users import list_users


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def require_protection(settings: Settings, database: Database) -> None:
    """Refuse settings under which a daemon would let everybody in, or nobody."""
    if settings.proxy_header and not settings.proxy_address:
        raise InputError("proxy_header: it counts only from the proxy; set TIEBACK_PROXY_ADDRESS")
    with database.read() as session:
        has_users = bool(list_users(session))
    if not (settings.has_login or has_users or is_loopback(settings.host)):
        raise InputError(
            f"host: {quote(settings.host)} would open the console to other machines; add a user "
            "with `tieback user add`, set TIEBACK_TOKEN to a long secret, or stay on 127.0.0.1"
        )


def listen(settings: Settings) -> socket.socket:
    """A port that nobody chose gives way to a free one, so that two daemons can share a machine."""
    host, port = settings.host, settings.port
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:  # a name that cannot be encoded is a TypeError
        if getattr(error, "errno", None) != errno.EADDRINUSE:
            reason = str(error).partition(" (while")[0]
            raise InputError(
                f"cannot listen on {quote(host)}, port {port}: {reason}; check --host and --port"
            ) from None
    if "port" in settings.model_fields_set:
        raise InputError(f"port {port} on {host} is taken; give another --port, or 0 for any")
    return socket.create_server((host, 0), family=family)


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if ipaddress.ip_address(host).is_unspecified:
        host = "::1" if ":" in host else "127.0.0.1"
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
