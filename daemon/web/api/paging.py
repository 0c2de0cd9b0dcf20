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


def with_next_link(request: Request, items: Sequence[Json], more: Json | None) -> Response:
    response = JSONResponse(items)
    if more:
        path = quote(request.scope["path"], safe="/%")
        query = urlencode(dict(request.query_params) | more)
        response.headers["Link"] = f'<{path}?{query}>; rel="next"'
    return response
