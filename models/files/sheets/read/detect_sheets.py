"""Says which sheet holds what, and which kind of plan they make."""

from collections.abc import Mapping, Sequence
from typing import get_args

from models.campaigns.plan import Objective
from models.errors import InputError, listed, quote, unknown
from models.files.read_options import ReadOptions
from models.files.sheets.io.grid import Sheet
from models.files.sheets.read.headers import IGNORE, Headers
from models.files.sheets.schema.column import CAMPAIGN, VOYAGES
from models.files.sheets.schema.columns import ROLES
from models.files.sheets.schema.vocabulary import fold, role_of

_ACTIVITY = {"activity id", "activity"}
_VESSEL = {"vessel id", "rig id", "vessel", "rig"}
_WELL = {"well id", "well"}
_SIGNS = {
    VOYAGES: {"voyage", "load", "capacity", "setup days"},
    CAMPAIGN: {"rig", "rig id", "after", "latest start", "x", "speed", "max depth", "opens well"},
}


def flagged_roles(sheets: Sequence[Sheet], options: ReadOptions) -> dict[Sheet, str]:
    """What --sheet says. It may be meant for the command's other file, so a name may be absent."""
    flagged = {}
    for theirs, ours in options.sheets.items():
        role = IGNORE if ours.lower() == IGNORE else role_of(ours)
        if role not in (*ROLES, IGNORE):
            raise InputError(f"--sheet: {unknown('sheet', ours, [*ROLES, IGNORE])}")
        flagged[fold(theirs)] = role
    return {sheet: role for sheet in sheets if (role := flagged.get(fold(sheet.name)))}


def plan_sheets(
    sheets: Sequence[Sheet], headers: Headers, options: ReadOptions
) -> dict[str, Sheet]:
    """By their names, and where those say nothing, by their headers."""
    flagged = flagged_roles(sheets, options)
    if len(sheets) == 1 and not flagged:
        return {"activities": sheets[0]}
    found: dict[str, Sheet] = {}
    for role in (role for role in ROLES if role != "events"):
        chosen = [sheet for sheet in flagged if flagged[sheet] == role]
        named = [sheet for sheet in sheets if sheet not in flagged and role_of(sheet.name) == role]
        found |= _only(chosen or [sheet for sheet in named if not sheet.hidden] or named, role)
    rest = [s for s in sheets if s not in flagged and s not in found.values() and not s.hidden]
    if "activities" not in found:
        _find_activities(found, rest, headers, flagged)
    rest = [s for s in rest if s not in found.values() and role_of(s.name) is None]
    for role in (role for role in ("outages", "vessels", "wells") if role not in found):
        if guessed := _only([s for s in rest if _looks_like(s, role, headers)], role):
            found |= guessed
            rest.remove(guessed[role])
            options.note(f"{guessed[role].where} is read as the {role}")
    unread = [s for s in sheets if s not in found.values() and s not in flagged]
    if names := [sheet.name for sheet in unread if role_of(sheet.name) != "views"]:
        options.note(f"not read: {listed(names)}; --sheet 'Theirs=ours' says what a sheet holds")
    return found


def _only(sheets: Sequence[Sheet], role: str) -> dict[str, Sheet]:
    if len(sheets) > 1:
        raise InputError(
            f"the sheets {listed([sheet.name for sheet in sheets])} each seem to hold the {role}; "
            f"choose one, as with --sheet '{sheets[0].name}={role}'"
        )
    return {role: sheets[0]} if sheets else {}


def _find_activities(
    found: dict[str, Sheet], rest: Sequence[Sheet], headers: Headers, flagged: Mapping[Sheet, str]
) -> None:
    """A sheet of activities is often named after the schedule, or after the wells."""
    for role in ("schedule", "wells"):
        if not (sheet := found.get(role)) or sheet in flagged:
            continue
        if role == "schedule" or _looks_like(sheet, "activities", headers):
            found["activities"] = found.pop(role)
            return
    likely = [sheet for sheet in rest if _looks_like(sheet, "activities", headers)]
    likely = likely or [sheet for sheet in rest if _has_dated_rows(sheet, headers)]
    filled = [sheet for sheet in rest if sheet.rows]
    found |= _only(likely or (filled if len(filled) == 1 else []), "activities")
    if "activities" not in found:
        raise InputError(
            f"no sheet holds activities; name one {quote('Activities')}, or give "
            "--sheet 'Yours=activities'. `tieback template` writes a workbook to start from"
        )


def _looks_like(sheet: Sheet, role: str, headers: Headers) -> bool:
    _, words = headers.find(sheet, role)
    _, as_work = headers.find(sheet, "activities")
    if len(words) < 2:
        return False
    if role == "activities":
        return bool(words & _ACTIVITY or ("id" in words and "days" in words))
    if role == "outages":
        return bool(words & _VESSEL and words & {"reason", "outage"} and not as_work & _ACTIVITY)
    own, other = (_VESSEL, _WELL) if role == "vessels" else (_WELL, _VESSEL)
    return bool(words & own) and not as_work & (other | _ACTIVITY | {"voyage"})


def _has_dated_rows(sheet: Sheet, headers: Headers) -> bool:
    words = _all_words(sheet, "activities", headers)
    is_outages = headers.find(sheet, "outages")[1] & {"reason", "outage"}
    return "start" in words and bool(words & {"end", "days"}) and not is_outages


def _all_words(sheet: Sheet, role: str, headers: Headers) -> set[str]:
    """With those that its headers would mean without flags, and by a guess."""
    header, words = headers.find(sheet, role)
    titles = [cell for cell in header.cells if isinstance(cell, str)] if header else []
    guesses = {guess[0] for guess in headers.guesses(titles) if guess}
    return words | (guesses & {"rig", "rig id", "start", "end", "days"})


def kind_shown(sheets: Mapping[str, Sheet], headers: Headers, options: ReadOptions) -> str:
    """Signs of voyages win: such a sheet may list positions, but a campaign has no loads."""
    words = {word for role, s in sheets.items() for word in headers.find(s, role)[1]}
    if words & _SIGNS[VOYAGES]:
        return VOYAGES
    work = sheets["activities"]
    own, guessed = headers.find(work, "activities")[1], _all_words(work, "activities", headers)
    signs = (
        sheets.keys() & {"travel", "relationships"},
        words & _SIGNS[CAMPAIGN],
        "objective" in words and _names_campaign_objective(sheets["rules"]),
        options.rigs,
        guessed & {"rig", "rig id"} and (not own & _VESSEL or options.columns),
        "end" in guessed and "days" not in own,  # a voyage's dates do not give its days of work
    )
    return CAMPAIGN if any(signs) else VOYAGES


def _names_campaign_objective(rules: Sheet) -> bool:
    cells = {fold(cell) for row in rules.rows for cell in row.cells[:4] if isinstance(cell, str)}
    return bool(cells & set(map(fold, get_args(Objective))))
