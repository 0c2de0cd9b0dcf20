"""Reads request bodies, never past their limit."""

from typing import Annotated, TypeVar
from urllib.parse import parse_qsl

from fastapi import Depends, HTTPException, Request
from pydantic import BaseModel
from starlette.datastructures import FormData
from starlette.exceptions import HTTPException as StarletteError
from starlette.types import Message

from models import limits
from models.errors import InputError
from models.files.json_text import decode, parse_json
from models.validation import validate

M = TypeVar("M", bound=BaseModel)


def too_large(what: str, limit: int) -> HTTPException:
    return HTTPException(413, f"{what} is larger than {limit:,} bytes, which is the limit")


async def read_body(request: Request, limit: int) -> bytes:
    stated = request.headers.get("content-length", "")
    if stated.isdecimal() and int(stated) > limit:
        raise too_large("the body", limit)
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            raise too_large("the body", limit)
    return bytes(body)


async def read_multipart(request: Request, limit: int) -> FormData:
    """A form with at most two files. The caller closes it."""
    body = await read_body(request, limit)

    async def receive() -> Message:
        return {"type": "http.request", "body": body}

    try:
        return await Request(request.scope, receive).form(max_files=2, max_fields=40)
    except StarletteError as error:
        raise InputError(f"the form cannot be read: {error.detail}") from None


def media_type(request: Request) -> str:
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


def json_of(body: bytes) -> object:
    try:
        return parse_json(decode(body))
    except InputError as error:
        raise error.within("body") from None


def body_as(model: type[M], body: bytes) -> M:
    """The author is the user, so one that the body claims is passed over, as in an event."""
    document = json_of(body)
    if isinstance(document, dict):
        document.pop("author", None)
    return validate(model, document, "body")


async def _small_body(request: Request) -> bytes:
    return await read_body(request, limits.EVENT_BYTES)


SmallBody = Annotated[bytes, Depends(_small_body)]


async def _form(body: SmallBody) -> dict[str, str]:
    return dict(parse_qsl(body.decode(errors="replace")))


Form = Annotated[dict[str, str], Depends(_form)]
