"""Lists come in pages. A page that is not the last has a `Link` header to the next."""

from collections.abc import Sequence
from typing import Annotated
from urllib.parse import quote, urlencode

from fastapi import Query, Request, Response
from fastapi.responses import JSONResponse

from models.fields import Json

LARGEST = 2**53 - 1

Limit = Annotated[int, Query(ge=1, le=1000, description="The most items on a page.")]
Before = Annotated[int | None, Query(ge=1, le=LARGEST, description="Only items numbered below.")]
After = Annotated[
    int | None,
    Query(ge=0, le=LARGEST, description="Only items numbered above; pages then go forward."),
]
Author = Annotated[str | None, Query(description="Only those of this author.")]


def numbered_page(
    request: Request, items: Sequence[Json], limit: int, key: str, after: int | None
) -> Response:
    """`items` are oldest first, and are one more than `limit` if there is another page."""
    if len(items) <= limit:
        return with_next_link(request, items, None)
    if after is None:
        return with_next_link(request, items[-limit:], {"before": items[-limit][key]})
    return with_next_link(request, items[:limit], {"after": items[limit - 1][key]})


def with_next_link(request: Request, items: Sequence[Json], more: Json | None) -> Response:
    response = JSONResponse(items)
    if more:
        path = quote(request.scope["path"], safe="/%")
        query = urlencode(dict(request.query_params) | more)
        response.headers["Link"] = f'<{path}?{query}>; rel="next"'
    return response
