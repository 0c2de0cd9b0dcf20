"""The units that a header or a cell may state, and what each is worth in ours."""

import re

from models.files.schedules.workdays import Duration, Unit
from models.files.sheets.schema.date_text import zone_named
from models.files.sheets.schema.vocabulary import unaccented

_METRES = {
    "m, meter, meters, metre, metres, metro, metros, mts": 1.0,
    "km, kms, kilometers, kilometres, quilometros": 1000.0,
    "ft, feet, foot, pes": 0.3048,
    "nm, nmi, nautical miles, milhas nauticas": 1852.0,
    "fathoms, fm, bracas": 1.8288,
}
_TIMES: dict[str, tuple[Unit, bool | None]] = {
    "d, dy, dys, day, days, dia, dias": ("days", None),
    "wd, du, workday, workdays, work days, working day, working days, business days, dia util, "
    "dias uteis": ("days", True),
    "ed, edy, edys, eday, edays, cd, calendar day, calendar days, dd, diad, diasd, "
    "dias corridos, dias decorridos": ("days", False),
    "w, wk, wks, week, weeks, s, sem, sems, semana, semanas": ("weeks", None),
    "ew, ewk, ewks, eweek, eweeks, semd, semsd": ("weeks", False),
    "mo, mos, mon, mons, month, months, mes, meses": ("months", None),
    "emo, emon, emons, emonth, emonths": ("months", False),
    "h, hr, hrs, hour, hours, hora, horas": ("hours", None),
    "eh, ehr, ehrs, ehour, ehours, hrd, hrsd": ("hours", False),
    "min, mins, minute, minutes, minutos": ("minutes", None),
    "%": ("percent", None),
}
_TIME_UNITS = {name: unit for names, unit in _TIMES.items() for name in names.split(", ")}

METRES = {name: size for names, size in _METRES.items() for name in names.split(", ")}
KILOMETRES = {name: size / 1000 for name, size in METRES.items()}
KM_A_DAY = dict.fromkeys(("kn", "kt", "kts", "knot", "knots", "nos"), 1.852 * 24) | {
    f"{length}/{period}": size * times
    for length, size in KILOMETRES.items()
    for names, times in (("d day dia", 1), ("h hr hour hora", 24), ("s", 86_400))
    for period in names.split()
}
SHARES = {"%": 0.01}

_OTHERS = {"t", "ton", "tons", "tonnes", "kg", "deg", "degrees", "graus", "°", "mi", "miles"}
_OTHERS |= {"years", "anos"}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]{1,30})[)\]]\s*$")
_LAST_WORDS = re.compile(r"(?:[ _](?:em|in))?[ _]([^ _]+)$")
_DATE_ORDER = re.compile(r"(d+[/.-]m+|m+[/.-]d+)[/.-][ya]+")


def time_unit(text: str) -> Duration | None:
    unit = _TIME_UNITS.get(unaccented(text).rstrip("."))
    return Duration(1, *unit) if unit else None


def date_order(unit: str) -> str | None:
    return ("dmy" if unit[0] == "d" else "mdy") if _DATE_ORDER.fullmatch(unit) else None


def is_measure(unit: str) -> bool:
    return any(unit in table for table in (METRES, KM_A_DAY, _TIME_UNITS, _OTHERS))


def split_header(title: str) -> tuple[str, str]:
    """Its name and its unit: whatever ends it in brackets, or a last word that is a unit."""
    text = unaccented(title[:100])
    if found := _BRACKETS.search(text):
        unit = re.sub(r"^(em|in) ", "", found[1].strip())
        return text[: found.start()], re.sub(r" ?/ ?| (per|a|por) ", "/", unit)
    if time_unit(words := text.replace("_", " ")):
        return text, words
    found = _LAST_WORDS.search(text)
    if found and (is_measure(found[1]) or zone_named(found[1])):
        return text[: found.start()], found[1]
    return text, ""
