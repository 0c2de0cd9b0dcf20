"""Says which kind of plan a file's sheets make, by their headers and then by their rows."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import get_args

from models.campaigns.plan import Objective
from models.files.read_options import ReadOptions
from models.files.sheets.io.grid import Sheet
from models.files.sheets.read.detect_sheets import VESSEL_HEADERS, guessed_words
from models.files.sheets.read.headers import Headers
from models.files.sheets.read.problems import Problems
from models.files.sheets.read.tables import bare_table, learn_locale
from models.files.sheets.schema.column import CAMPAIGN, VOYAGES
from models.files.sheets.schema.file_locale import FileLocale
from models.files.sheets.schema.vocabulary import fold
from models.voyages.plan import ActivityType, SetupDays

_SIGNS = {
    VOYAGES: {"voyage", "load", "capacity", "setup days"},
    CAMPAIGN: {"rig", "rig id", "after", "latest start", "x", "speed", "max depth", "opens well"},
}
_ROWS_SAMPLED = 200


def kind_shown(sheets: Mapping[str, Sheet], headers: Headers, options: ReadOptions) -> str:
    """Signs of voyages win: such a sheet may list positions, but a campaign has no loads."""
    words = {word for role, s in sheets.items() for word in headers.find(s, role)[1]}
    if words & _SIGNS[VOYAGES]:
        return VOYAGES
    work = sheets["activities"]
    own, guessed = headers.find(work, "activities")[1], guessed_words(work, "activities", headers)
    signs = (
        sheets.keys() & {"travel", "relationships"},
        words & _SIGNS[CAMPAIGN],
        "objective" in words and _names_campaign_objective(sheets["rules"]),
        options.rigs,
        guessed & {"rig", "rig id"} and (not own & VESSEL_HEADERS or options.columns),
        "end" in guessed and "days" not in own,  # a voyage's dates do not give its days of work
    )
    return CAMPAIGN if any(signs) or _rows_show_a_campaign(work, headers, options) else VOYAGES


def _names_campaign_objective(rules: Sheet) -> bool:
    cells = {fold(cell) for row in rules.rows for cell in row.cells[:4] if isinstance(cell, str)}
    return bool(cells & set(map(fold, get_args(Objective))))


def _rows_show_a_campaign(sheet: Sheet, headers: Headers, options: ReadOptions) -> bool:
    """No type of work is a voyage's, or else each vessel's rows leave no time to load."""
    locale, unheeded = FileLocale(replace(options, note=lambda _: None), options.start), Problems()
    table = bare_table(sheet, "activities", CAMPAIGN, headers, locale, unheeded)
    table.rows = table.rows[:_ROWS_SAMPLED]
    learn_locale([table], locale)
    records = table.records(locale, unheeded)
    if types := {str(record.data["type"]) for record in records if "type" in record.data}:
        return types.isdisjoint(get_args(ActivityType)) and bool(
            types & {"drilling", "completion", "workover"}
        )
    spans = defaultdict(list)
    for record in records:
        entry, days = record.of("entry"), record.data.get("days")
        with suppress(ValueError):
            start = date.fromisoformat(str(entry.get("start"))).toordinal()
            if isinstance(days, int):
                spans[str(entry.get("vessel"))].append((start, start + days))
    gaps = [b[0] - a[1] for own in spans.values() for a, b in pairwise(sorted(own))]
    return bool(gaps) and all(0 <= gap < SetupDays().manifold for gap in gaps)
