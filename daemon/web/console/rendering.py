"""The templates, and the words and links that they share. All that they print is escaped."""

import re
from contextlib import suppress
from datetime import date, datetime
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined, pass_context
from jinja2.runtime import Context
from markupsafe import Markup

from daemon.chart.file import STYLE
from daemon.web.console.names import Names
from daemon.web.console.urls import plan_url
from models.authors import NOTE_CHARACTERS, author_of_source
from models.days import count_days, short_day
from models.events.retraction.log import LINKS_SOURCE
from models.explain.ledger import signed_days
from models.forecast import percent
from models.store.undoing import can_be_undone
from models.store.versions import Cause, CauseEvent

_DATE = re.compile(r"(?<= )[0-9]{4}-[0-9]{2}-[0-9]{2}(?![\w-])")


def _static(name: str) -> Markup:
    return Markup(files(__package__).joinpath("static", name).read_text(encoding="utf-8"))


def _number(value: float | None, sign: str = "") -> str:
    return "" if value is None else f"{value:{sign},.2f}".rstrip("0").rstrip(".")


def _count(number: int, one: str, many: str = "") -> str:
    return f"{number:,} {one if number == 1 else many or one + 's'}"


@pass_context
def _day(context: Context, day: date) -> str:
    return short_day(day, context["today"])


@pass_context
def _moment(context: Context, moment: datetime) -> Markup:
    local = moment.astimezone(context["zone"])
    words = f"{local.day} {local:%b %Y, %H:%M %Z}"
    return Markup('<time datetime="{}">{}</time>').format(local.isoformat("T", "seconds"), words)


@pass_context
def _sentence(context: Context, words: str) -> str:
    """Shorten the dates in a sentence, and capitalise it unless it may begin with an id."""

    def spoken(match: re.Match[str]) -> str:
        with suppress(ValueError):
            return _day(context, date.fromisoformat(match[0]))
        return match[0]

    words = _DATE.sub(spoken, words)
    ours: tuple[str, ...] = ("a full ", "loaded from ", "rollback to ", "the entry ", "the search ")
    ours += ("a reshuffle ", "accepted ", "every vessel ", "the best ")
    return words[0].upper() + words[1:] if words.startswith(ours) else words


@pass_context
def _linked_sentence(context: Context, words: str, but: str | None = None) -> Markup:
    """`but` is the well or the vessel whose page it is."""
    names: Names = context["names"]
    return names.within(_sentence(context, words), but)


def _full_day(day: date) -> str:
    """For paper, which outlives the year."""
    return f"{day:%a} {short_day(day, date.min)}"


def _cause_lines(cause: Cause) -> list[tuple[str, str]]:
    """A headline and a detail for each event. Links that moved for one reason share a line."""
    found: dict[str, list[str]] = {}
    for event in cause.events:
        moved, _, because = event.summary.partition(": ")
        if event.source == LINKS_SOURCE and because:
            found.setdefault(because, []).append(f"So {moved}.")
        else:
            found.setdefault(event.summary, []).append(_byline(event))
    lines = [(words, " ".join(notes)) for words, notes in found.items()]
    return lines or [(cause.summary, f"By {', '.join(cause.authors)}.")]


def _byline(event: CauseEvent) -> str:
    by = "" if event.author == author_of_source(event.source) else f", by {event.author}"
    return f"Event {event.id} from {event.source}{by}."


_TEMPLATES = Environment(
    loader=PackageLoader(__package__),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_TEMPLATES.globals.update(
    can_be_undone=can_be_undone,
    note_characters=NOTE_CHARACTERS,
    plan_url=plan_url,
    static=_static,
    cause_lines=_cause_lines,
    chart_style=STYLE,
    names=Names(),
)
_TEMPLATES.filters.update(
    number=_number,
    percent=percent,
    counted=_count,
    days=count_days,
    day=_day,
    moment=_moment,
    sentence=_sentence,
    linked_sentence=_linked_sentence,
    full_day=_full_day,
    signed_days=signed_days,
)


def compile_first_pages() -> None:
    """Compile the commonest templates at start-up, so that the first request need not."""
    for template in ("base", "parts", "schedule", "plans", "version"):
        _TEMPLATES.get_template(f"{template}.html")


def render(template: str, **values: object) -> str:
    return _TEMPLATES.get_template(template).render(values)
