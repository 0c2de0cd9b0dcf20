"""Says which sheet holds what."""

from collections.abc import Mapping, Sequence

from models.errors import InputError, listed, quote, unknown
from models.files.read_options import ReadOptions
from models.files.sheets.io.grid import Sheet
from models.files.sheets.read.headers import IGNORE, Headers
from models.files.sheets.schema.columns import ROLES
from models.files.sheets.schema.vocabulary import fold, role_of

_ACTIVITY = {"activity id", "activity"}
VESSEL_HEADERS = {"vessel id", "rig id", "vessel", "rig"}
_WELL = {"well id", "well"}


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
        return bool(
            words & VESSEL_HEADERS and words & {"reason", "outage"} and not as_work & _ACTIVITY
        )
    own, other = (VESSEL_HEADERS, _WELL) if role == "vessels" else (_WELL, VESSEL_HEADERS)
    return bool(words & own) and not as_work & (other | _ACTIVITY | {"voyage"})


def _has_dated_rows(sheet: Sheet, headers: Headers) -> bool:
    words = guessed_words(sheet, "activities", headers)
    is_outages = headers.find(sheet, "outages")[1] & {"reason", "outage"}
    return "start" in words and bool(words & {"end", "days"}) and not is_outages


def guessed_words(sheet: Sheet, role: str, headers: Headers) -> set[str]:
    """Our words for its headers, with the rig, the dates and the days that a guess would add."""
    header, words = headers.find(sheet, role)
    titles = [cell for cell in header.cells if isinstance(cell, str)] if header else []
    guesses = {guess[0] for guess in headers.guesses(titles) if guess}
    return words | (guesses & {"rig", "rig id", "start", "end", "days"})
