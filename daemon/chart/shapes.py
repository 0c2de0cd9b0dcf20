"""The symbols of the chart. Each differs in shape or pattern, so none rests on colour alone."""

from markupsafe import Markup

from daemon.chart.markup import box, line, tag

BAR_HEIGHT = 20
GHOST_HEIGHT = 14

LEGEND = {
    "movable": "planned work",
    "same": "unchanged",
    "frozen": "frozen: under way or done",
    "tail": "beyond the horizon",
    "late": "work of a late well",
    "overdue": "late, not critical",
    "setup": "loading",
    "return": "return",
    "travel": "travel",
    "maintenance": "maintenance",
    "outage": "outage",
    "overlap": "overlapping work",
    "milestone": "milestone",
    "waiting": "needs no vessel",
    "pin": "pinned",
    "overrun": "overrun",
    "off": "off contract",
    "ghost": "where it was before",
    "moved": "from another vessel",
}
SIGNS = {"late": "!", "overdue": "!", "moved": "»"}

PATTERNS = Markup(
    "<defs>"
    '<pattern id="frozen" width="5" height="5" patternUnits="userSpaceOnUse">'
    '<rect class="frozen-ground" width="5" height="5"/>'
    '<circle class="frozen-ink" cx="2.5" cy="2.5" r="0.8"/></pattern>'
    '<pattern id="outage" width="7" height="7" patternUnits="userSpaceOnUse" '
    'patternTransform="rotate(45)"><rect class="outage-ground" width="7" height="7"/>'
    '<rect class="outage-ink" width="2.5" height="7"/></pattern>'
    '<pattern id="maintenance" width="5" height="5" patternUnits="userSpaceOnUse">'
    '<rect class="maintenance-ground" width="5" height="5"/>'
    '<rect class="maintenance-ink" width="1.5" height="5"/></pattern>'
    '<pattern id="off" width="8" height="4" patternUnits="userSpaceOnUse">'
    '<rect class="off-ink" width="8" height="1"/></pattern>'
    "</defs>"
)


def shape(symbol: str, left: float, right: float, y: float) -> Markup:
    """A symbol between two points, in a row of BAR_HEIGHT that begins at `y`."""
    middle = y + BAR_HEIGHT / 2
    match symbol:
        case "setup":
            return box(symbol, left, right, middle - 4, 8)
        case "return":
            return tag(
                "path", symbol, d=f"M{left:.1f} {y + 3}L{right:.1f} {middle}L{left:.1f} {y + 17}z"
            )
        case "travel":
            return line(symbol, left, middle, right, middle) + box("reach", left, right, y + 4, 12)
        case "milestone":
            return tag("path", symbol, d=f"M{left:.1f} {y + 3}l7 7l-7 7l-7 -7z")
        case "pin":
            return tag("path", symbol, d=f"M{left:.1f} {y + 13}l-4 -10a4.5 4.5 0 1 1 8 0z")
        case "overrun":
            return tag("path", symbol, d=f"M{left:.1f} {y + 5}v6H{right:.1f}v-6")
        case "ghost":
            return box(symbol, left + 1, right - 1, y + 3, GHOST_HEIGHT)
    return box(symbol, left + 0.75, right - 0.75, y, BAR_HEIGHT)


def swatch(symbol: str, x: float, y: float) -> Markup:
    """A symbol as the legend shows it, 24 pixels wide."""
    left, right = {"pin": (12, 12), "milestone": (12, 12), "return": (8, 18)}.get(symbol, (1, 23))
    look = "movable" if symbol == "moved" else symbol
    drawn = shape(look, x + left, x + right, y + 4 * (symbol == "pin"))
    if symbol == "same":
        return tag("g", "same", swatch("movable", x, y))
    if symbol in SIGNS:
        drawn += tag("text", f"on-{look}", SIGNS[symbol], x=x + 8.5, y=y + 14)
    return drawn
