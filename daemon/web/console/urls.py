"""The addresses of a plan's pages."""

from urllib.parse import quote, urlencode


def plan_url(name: str, *parts: object, **query: object) -> str:
    path = "/".join(quote(str(part), safe="") for part in (name, *parts))
    given = urlencode({key: value for key, value in query.items() if value is not None}, True)
    return f"/plans/{path}" + (f"?{given}" if given else "")
