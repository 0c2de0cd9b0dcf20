"""Reads the rows of activities as planners keep them, one step for each of their conventions."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

from models.errors import listed, quote
from models.files.schedules.workdays import Duration
from models.files.sheets.read.activity_ids import make_ids, number_rows
from models.files.sheets.read.items import Item
from models.files.sheets.read.outline import Outline, outline_of
from models.files.sheets.read.problems import Problems
from models.files.sheets.read.records import Record, Table
from models.files.sheets.read.rig_cells import choose_rigs, fill_vessels
from models.files.sheets.read.work_dates import read_progress, spans_of
from models.files.sheets.read.work_days import WorkDays
from models.files.sheets.schema.file_locale import FileLocale

_ENTRY = "entry"


@dataclass
class ActivityRows:
    """The rows of a sheet of activities, and what else the file says that bears on them."""

    table: Table
    campaign: bool
    vessels: Collection[str]  # of their own sheet
    has_outages: bool
    locale: FileLocale
    problems: Problems
    vessels_filled: bool = False  # from the rows above

    def __post_init__(self) -> None:
        self.left_out = set(self.table.left_out)  # the ids of rows that are no part of the plan
        self.dates: dict[Item, tuple[str, str]] = {}  # as stated, also of rows with no rig

    def read(self, rows: list[Item], relationships: Sequence[Record]) -> list[Item]:
        """The rows that are work, or that name a vessel. Each record then states its entry."""
        table, locale = self.table, self.locale
        work = [row for row in rows if not names_only_a_vessel(row)]
        number_rows(work, table, locale)
        self._add_relationships(work, relationships)
        outline = outline_of(work, table, locale) if self.campaign else Outline(work)
        self.left_out |= {name for row in outline.inactive if (name := row.name())}
        make_ids(outline.work, outline.parents, table, self.campaign, locale)
        outline.pass_links_on()
        no_work = set(work) - set(outline.work)
        rows, work = [row for row in rows if row not in no_work], outline.work
        moments = read_progress(work, table, locale)
        self._settle_vessels(rows)
        if self.campaign:
            spans = spans_of(moments, locale)
            WorkDays(table, spans, self.has_outages, locale, self.problems).settle(work)
        for row in work:
            entry = row.record.of(_ENTRY)
            if "start" in entry:
                self.dates[row] = str(entry["start"]), str(entry.get("end", entry["start"]))
        skipped = self._take_off_the_schedule(work)
        self.left_out -= {row.name() for row in work if row not in skipped}
        self._drop_links_to_left_out(work)
        return [row for row in rows if row not in skipped]

    def _add_relationships(self, rows: Sequence[Item], records: Sequence[Record]) -> None:
        by_id = {row.name(): row for row in rows}
        for link in map(Item.of, records):
            name, keys = link.name("successor"), link.data.get("ends", {})
            if name in by_id and link.name("activity") and isinstance(keys, dict):
                own = {"activity": link.name("activity")}
                if isinstance(lag := link.data.get("lag"), Duration) and lag.amount:
                    keys = {"lag": lag} | keys
                by_id[name].set_links([*by_id[name].links(), own | keys])
            elif name not in self.left_out:
                key = "activity" if name in by_id else "successor"
                self.problems.add(
                    link.ref(key), f"must name an activity, not {quote(link.name(key))}"
                )

    def _settle_vessels(self, rows: Sequence[Item]) -> None:
        entries = [Item(row.record, row.record.of(_ENTRY), _ENTRY) for row in rows]
        rigs = self.locale.options.rigs
        if self.table.field("vessel", owner=_ENTRY):
            self.vessels_filled = fill_vessels(entries, self.campaign, self.locale)
            choose_rigs(entries, self.vessels, self.locale, self.problems)
        elif len(rigs) == 1 and "*" not in rigs[0]:
            for entry in (entry for entry in entries if entry.data):
                entry.data["vessel"] = rigs[0]

    def _take_off_the_schedule(self, rows: Sequence[Item]) -> set[Item]:
        """Milestones and rows with no rig have no entry. Returns those that `--no-rig` skips."""
        options, moved = self.locale.options, defaultdict(list)
        names_rigs = bool(self.table.field("vessel", owner=_ENTRY) or options.rigs)
        for row in rows:
            entry = row.record.of(_ENTRY)
            if self.campaign and (
                row.data.get("days") == 0 or row.data.get("needs_vessel") is False
            ):
                choice = "milestone" if entry else ""
            elif "vessel" in entry or not names_rigs or "voyage" in entry:
                continue
            else:
                choice = options.no_rig or "place"
                if choice == "above" or (choice == "wait" and not self.campaign):
                    choice = "place"
                choice = choice if entry or choice != "place" else ""
            if choice:
                moved[choice].append(row)
                self._clear_entry(row, choice)
        for choice, words in _NO_ENTRY.items():
            if moved[choice]:
                options.note(f"{words}: {listed([row.name() or '' for row in moved[choice]])}")
        self.left_out |= {name for row in moved["skip"] if (name := row.name())}
        return set(moved["skip"])

    def _clear_entry(self, row: Item, choice: str) -> None:
        entry = row.record.of(_ENTRY)
        if choice == "wait":
            row.data["needs_vessel"] = False
        key = "start" if "start" in entry else "end"
        if key in entry and choice != "place":
            self.dates.pop(row, None)
            if row.data.get("days") == 0 and entry.get("started"):
                row.data.setdefault("finished_on", entry.pop(key))
            elif "release" not in row.data and not (row.data.get("days") == 0 and row.links()):
                row.data["release"] = entry.pop(key)
                entry.pop("end", None)
        for key, value in entry.items():
            row.record.keep_as_label(row.record.ref(key, owner=_ENTRY).title, value)
        entry.clear()

    def _drop_links_to_left_out(self, rows: Sequence[Item]) -> None:
        dropped = []
        for row in rows if self.left_out else ():
            if gone := [link for link in row.links() if link["activity"] in self.left_out]:
                dropped += [f"{link['activity']} to {row.name()}" for link in gone]
                row.set_links(
                    [link for link in row.links() if link["activity"] not in self.left_out]
                )
        if dropped:
            self.locale.options.note(f"links from rows that are left out go too: {listed(dropped)}")

    def keep_order_on_wells(self, rows: Sequence[Item], entries: Sequence[Item]) -> None:
        """With no links, a replan would complete a well before it is drilled."""
        stated = {row.name(): dates for row, dates in self.dates.items()}
        for entry in entries:
            names, start = entry.data.get("activities"), entry.name("start")
            if start and isinstance(names, list) and names and isinstance(names[0], str):
                stated.setdefault(names[0], (start, entry.name("end") or start))
        by_well = defaultdict(list)
        for row in rows:
            if (
                row.name("well")
                and row.name()
                and row.name() in stated
                and row.data.get("days") != 0
            ):
                by_well[row.name("well")].append(row)
        for own in by_well.values():
            for before, row in pairwise(sorted(own, key=lambda row: stated[row.name()])):
                overlaps = stated[row.name()][0] <= stated[before.name()][1]
                row.set_links(
                    [{"activity": before.name()} | ({"from": "start"} if overlaps else {})]
                )
                self.locale.note_once(
                    "order on wells",
                    f"with no column of links, each well keeps its stated order, as "
                    f"{quote(row.name())} after {quote(before.name())}; "
                    "--well-order free says otherwise",
                )


_NO_ENTRY = {
    "milestone": "milestones take no vessel, and one with links takes its date from them",
    "place": "with no rig, so a replan places them, and their dates are labels (see --no-rig)",
    "wait": "with no rig, so they take their days but no vessel",
    "skip": "left out, as they have no rig",
}


def names_only_a_vessel(row: Item) -> bool:
    """A heading above a vessel's rows, or a vessel that has no work yet."""
    record = row.record
    only = row.data.keys() <= {"family"} and record.of(_ENTRY).keys() == {"vessel"}
    return only and record.is_empty("id")
