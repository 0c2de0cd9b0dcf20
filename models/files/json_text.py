"""Turns bytes into JSON values, refusing whatever could be misread."""

import codecs
import json
import math
import re
from contextlib import suppress
from typing import TYPE_CHECKING

from models import limits
from models.errors import InputError, quote
from models.fields import Json
from models.files.file_sorts import binary_error

if TYPE_CHECKING:
    from models.files.read_options import ReadOptions

_SURROGATE_ESCAPE = re.compile(r"\\u[dD][89a-fA-F]")
_CONTROL_BYTES = bytes(range(9)) + bytes(range(14, 32))
_SPACE = re.compile(r"\s*")


def decode(data: bytes) -> str:
    """Read UTF-8, or the UTF-16 or UTF-32 that a byte-order mark or the first bytes show."""
    encoding = json.detect_encoding(data)
    try:
        return codecs.decode(data, encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError(f"line {line}: the text is not UTF-8; save it as UTF-8") from None


def decode_file(data: bytes, options: "ReadOptions", declared: str | None = None) -> str:
    """Also read what `--encoding` or the file itself names, and else Windows-1252.

    That is what Excel and Notepad save in.
    """
    if options.encoding:
        return decode_as(data, options.encoding, options)
    controls = len(data[:1000]) - len(data[:1000].translate(None, _CONTROL_BYTES))
    if controls > 20 and json.detect_encoding(data) == "utf-8":
        raise binary_error()
    try:
        return decode(data)
    except InputError as error:
        # With a mark, or with even one letter in UTF-8, it is a damaged file and no code page.
        if json.detect_encoding(data) == "utf-8" and data.decode(errors="ignore").isascii():
            with suppress(UnicodeDecodeError, LookupError):
                text = data.decode(declared or "cp1252")
                if not declared:
                    words = "the text is not UTF-8, and is read as Windows-1252"
                    options.note(f"{words}; --encoding says otherwise")
                return text
        raise InputError(f"{error}, or give --encoding", error.problems) from None


def decode_as(data: bytes, encoding: str, options: "ReadOptions") -> str:
    """A byte that does not fit becomes the replacement character, with a note."""
    try:
        text = data.decode(encoding, "replace").removeprefix("\ufeff")
        text.encode()
    except ValueError:
        raise InputError(f"--encoding: the text is not {encoding}") from None
    if (first := text.find("\ufffd")) >= 0:
        line = text.count("\n", 0, first) + 1
        options.note(f"bytes that are not {encoding} are read as \ufffd, first in line {line}")
    return text


def parse_json(text: str) -> object:
    values = parse_json_values(text)
    if len(values) > 1:
        raise InputError("there is more than one JSON value; keep one")
    return values[0]


def parse_json_values(text: str) -> list[object]:
    """One or more JSON values, one after another, as in JSON Lines."""
    decoder = json.JSONDecoder(
        object_pairs_hook=_unique_keys, parse_float=_finite, parse_constant=_finite
    )
    values = []
    position = _skip_space(text, 0)
    try:
        while position < len(text):
            value, end = decoder.raw_decode(text, position)
            _require_shallow(value)
            values.append(value)
            position = _skip_space(text, end)
        if _SURROGATE_ESCAPE.search(text):
            json.dumps(values, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON: {error.msg.removesuffix(' at')}") from None
    except RecursionError:
        raise _too_deep() from None
    except UnicodeEncodeError:
        raise InputError("a \\u escape is half of a character; write the whole pair") from None
    except ValueError:
        raise InputError("a number has too many digits") from None
    if not values:
        raise InputError("it is empty; it must hold JSON")
    return values


def _skip_space(text: str, position: int) -> int:
    space = _SPACE.match(text, position)
    return space.end() if space else position


def _unique_keys(pairs: list[tuple[str, object]]) -> Json:
    result: Json = {}
    for key, value in pairs:
        if key in result:
            raise InputError(f"the key {quote(key)} stands twice in one object; keep one")
        result[key] = value
    return result


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise InputError(f"{text[:20]} is not a finite number")
    return number


def _require_shallow(value: object) -> None:
    level = [value]
    for _ in range(limits.NESTING):
        members = (v.values() if isinstance(v, dict) else v for v in level if _nests(v))
        level = [m for own in members for m in own if _nests(m)]  # type: ignore[attr-defined]
        if not level:
            return
    raise _too_deep()


def _nests(value: object) -> bool:
    return isinstance(value, dict | list)


def _too_deep() -> InputError:
    return InputError(f"it nests more than {limits.NESTING} levels deep; flatten it")
