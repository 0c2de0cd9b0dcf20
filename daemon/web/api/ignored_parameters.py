"""Names the query parameters that a route ignores, in `Warning` headers (RFC 7234, 5.5)."""

from collections import Counter
from collections.abc import Iterator
from urllib.parse import quote

from fastapi import Request
from fastapi.dependencies.models import Dependant
from fastapi.routing import APIRoute

from models.errors import unknown

_MOST = 10
_CHARACTERS = 60


def warning(words: str) -> str:
    """A header's value. It is ASCII on one line, whatever the words."""
    plain = quote(words.replace('"', "'"), safe=" !#$%&'()*+,/:;=?@[]`", errors="replace")
    return f'299 tieback "{plain}"'


def ignored_parameters(request: Request) -> list[str]:
    """Call it once the request is routed. The console's forms read any name, so it has none."""
    route = request.scope.get("route")
    if not isinstance(route, APIRoute) or not request.scope["path"].startswith("/api/"):
        return []
    known = dict(_declared(route.dependant))
    for one in (route.openapi_extra or {}).get("parameters", ()):
        if one["in"] == "query":
            known[one["name"]] = one["schema"].get("type") == "array"
    counts = Counter(name for name, _ in request.query_params.multi_items())
    ignored = [
        name for name, n in counts.items() if name not in known or (n > 1 and not known[name])
    ]
    found = [_why(name[:_CHARACTERS], known) for name in ignored[:_MOST]]
    more = [f"and {len(ignored) - _MOST} more are ignored"] if ignored[_MOST:] else []
    return list(map(warning, [*found, *more]))


def _why(name: str, known: dict[str, bool]) -> str:
    if name in known:
        return f"the query parameter '{name}' came more than once, and only the last counts"
    if not known:
        return f"ignored the query parameter '{name}'; this route takes none"
    return "ignored the " + unknown("query parameter", name, known)


def _declared(dependant: Dependant) -> Iterator[tuple[str, bool]]:
    """Each parameter's name, and whether it may be repeated."""
    for field in dependant.query_params:
        yield field.alias, "list[" in str(field.field_info.annotation)
    for inner in dependant.dependencies:
        yield from _declared(inner)
