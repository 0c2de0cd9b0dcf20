"""Writes SVG elements. Whatever is not Markup already is escaped."""

import re
from html import escape

from markupsafe import Markup
from rich.cells import cell_len, set_cell_size

# Labels are set in a monospaced font, so that their width is known without the font at hand.
CHARACTER_PIXELS = 6.7
_SHORTEST_CUT = 5
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NOT_PLAIN = re.compile(f"[&<>\"']|{_NOT_IN_XML.pattern}")


def tag(name: str, classes: str = "", /, *children: str, **attributes: object) -> Markup:
    pairs = f' class="{classes}"' if classes else ""
    for key, value in attributes.items():
        if value is not None:
            pairs += f' {key.replace("_", "-")}="{_text(value)}"'
    return Markup(f"<{name}{pairs}>{''.join(map(_text, children))}</{name}>")


def _text(value: object) -> str:
    if isinstance(value, str):
        if isinstance(value, Markup) or not _NOT_PLAIN.search(value):
            return value
        return escape(_NOT_IN_XML.sub("\ufffd", value))
    if isinstance(value, float):
        return f"{value:.1f}"
    return str(value) if isinstance(value, int) else _text(str(value))


def box(classes: str, left: float, right: float, y: float, height: float) -> Markup:
    size = f'width="{max(right - left, 1.0):.1f}" height="{height:g}"'
    return Markup(f'<rect class="{classes}" x="{left:.1f}" y="{y:g}" {size}></rect>')


def line(classes: str, x1: float, y1: float, x2: float, y2: float) -> Markup:
    return tag("line", classes, x1=x1, y1=y1, x2=x2, y2=y2)


def width_of(text: str) -> float:
    return (len(text) if text.isascii() else cell_len(text)) * CHARACTER_PIXELS


def fitting(pixels: float, *choices: str) -> str:
    """The first choice that fits; else the last, cut short if enough of it is left."""
    for choice in choices:
        if width_of(choice) <= pixels:
            return choice
    room = int(pixels / CHARACTER_PIXELS) - 1
    return set_cell_size(choices[-1], room).rstrip() + "…" if room >= _SHORTEST_CUT else ""
