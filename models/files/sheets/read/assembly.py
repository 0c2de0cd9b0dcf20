"""Joins the rows of all sheets into the objects of one plan."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import takewhile

from models.errors import listed, quote
from models.fields import Json
from models.files.sheets.io.grid import Row
from models.files.sheets.read.activity_rows import ActivityRows, names_only_a_vessel
from models.files.sheets.read.entries import activity_entries, schedule_entries
from models.files.sheets.read.items import Item, names_in
from models.files.sheets.read.load_units import check_loads
from models.files.sheets.read.problems import CellRef, Problems
from models.files.sheets.read.records import Record, Table
from models.files.sheets.read.tables import require_column
from models.files.sheets.schema.column import VOYAGES
from models.files.sheets.schema.file_locale import FileLocale
from models.files.sheets.schema.plan_columns import RANGES
from models.files.sheets.schema.vocabulary import unaccented

_ONE_FAMILY = "fleet"
_DOUBT = re.compile(r"( ?\((tb[acd]|\?)\)|[.?*]{1,3})$")  # after a name, which stays the same name


class Assembly:
    """The vessels, wells, activities and entries that a file's tables describe."""

    def __init__(
        self, tables: Mapping[str, Table], kind: str, locale: FileLocale, problems: Problems
    ) -> None:
        self._tables, self._kind, self._locale, self._problems = tables, kind, locale, problems
        records = {role: table.records(locale, problems) for role, table in tables.items()}
        self.rules = Item.of(records["rules"][0]) if "rules" in records else None
        self.items = {
            role: [Item.of(record) for record in records.get(role, ())]
            for role in ("vessels", "wells", "activities", "outages", "travel", RANGES)
        }
        for role in ("schedule", "baseline"):
            self.items[role] = schedule_entries(records.get(role, ()), kind, locale, problems)
        self.computed = [(e, e.data.pop("computed", {})) for e in self.items["schedule"]]
        for entry in self.items["baseline"]:
            entry.data.pop("computed", None)
        self._read_single_sheet(records.get("relationships", ()))
        self.outages: dict[str | None, list[Item]] = {}
        for outage in self.items["outages"]:
            self.outages.setdefault(outage.name("vessel"), []).append(outage)
        if kind == VOYAGES:
            self._default_family()
            check_loads(tables, self.items["vessels"], locale, problems)
        else:
            self._match_types()

    def document(self) -> Json:
        document = dict(self.rules.data) if self.rules else {}
        # A baseline that is empty differs from none, which would be the schedule.
        needed = {"vessels", "activities"} | ({"baseline"} & self._tables.keys())
        for role in ("vessels", "wells", "activities", "schedule", "baseline"):
            if self.items[role] or role in needed:
                document[role] = [item.data for item in self.items[role]]
        for vessel in self.items["vessels"]:
            if outages := self.outages.get(vessel.name()):
                vessel.data["outages"] = [
                    {key: value for key, value in outage.data.items() if key != "vessel"}
                    for outage in outages
                ]
        trips = [
            [t.data.get(key) for key in ("one", "other", "days")] for t in self.items["travel"]
        ]
        if trips and isinstance(rules := document.setdefault("rules", {}), dict):
            rules["travel"] = trips
        if (
            self.items[RANGES]
            and isinstance(rules := document.setdefault("rules", {}), dict)
            and isinstance(uncertainty := rules.setdefault("uncertainty", {}), dict)
        ):
            uncertainty["durations"] = [item.data for item in self.items[RANGES]]
        return document

    def _read_single_sheet(self, relationships: Sequence[Record]) -> None:
        """Rows of activities may also state their entry, their vessel and their well."""
        table, options = self._tables["activities"], self._locale.options
        listed_vessels = {name for vessel in self.items["vessels"] if (name := vessel.name())}
        conventions = ActivityRows(
            table,
            self._kind != VOYAGES,
            listed_vessels,
            bool(self.items["outages"]),
            self._locale,
            self._problems,
        )
        rows = conventions.read(self.items["activities"], relationships)
        work = self.items["activities"] = [row for row in rows if not names_only_a_vessel(row)]
        self._unschedule(conventions.left_out)
        self._schedule_rows(rows, conventions.vessels_filled)
        has_links = (
            table.field("after") or relationships or any("after" in row.data for row in work)
        )
        if (
            self._kind != VOYAGES
            and table.has_hints
            and not has_links
            and options.well_order != "free"
        ):
            conventions.keep_order_on_wells(work, self.items["schedule"])
        hosts = [Item(row.record, row.record.of("entry"), "entry") for row in rows]
        self._refuse_footnotes(hosts)
        vessels = self._known("vessels", [*hosts, *self.items["schedule"]], "vessel")
        wells = self._known("wells", work, "well")
        families = "vessels" not in self._tables or not self._tables["vessels"].field("family")
        for row, host in zip(rows, hosts, strict=True):
            vessel = vessels.get(host.name("vessel"))
            if vessel and families and "family" in row.data:
                vessel.give("family", row.data.pop("family"), row.ref("family"), self._problems)
            self._pass_on(row, "vessel", vessel)
            self._pass_on(row, "well", wells.get(row.name("well")))

    def _unschedule(self, left_out: set[str]) -> None:
        """Take the rows that flags exclude off a schedule that has a sheet of its own."""
        for role in ("schedule", "baseline") if left_out else ():
            for entry, name in list(names_in(self.items[role], "activities")):
                if (
                    name in left_out
                    and isinstance(own := entry.data["activities"], list)
                    and name in own
                ):
                    own.remove(name)
            self.items[role] = [e for e in self.items[role] if e.data.get("activities") != []]
        self.computed = [] if left_out else self.computed

    def _schedule_rows(self, rows: list[Item], merged: bool) -> None:
        scheduled = {name for _, name in names_in(self.items["schedule"], "activities")}
        if twice := [row for row in rows if row.name() in scheduled and row.record.of("entry")]:
            self._locale.options.note(
                f"the schedule has a sheet of its own, which holds over the vessel and start at "
                f"{twice[0].ref()} and in rows like it"
            )
        records = [row.record for row in rows if row.name() not in scheduled]
        entries = activity_entries(records, self._kind, merged, self._locale, self._problems)
        self.items["schedule"] += entries
        table = self._tables["activities"]
        for key in ("vessel", "start"):
            if not table.field(key, owner="entry") and any(key not in e.data for e in entries):
                require_column(table, key, table.fields[0].ref.row or 1, self._problems)

    def _refuse_footnotes(self, hosts: list[Item]) -> None:
        """A line below the table must not become a vessel that is given work."""
        for host in takewhile(lambda one: not one.record.data, reversed(hosts)):
            if not self.items["vessels"] and (name := host.name("vessel")):
                self._problems.add(
                    host.ref("vessel"),
                    f"{quote(name)} stands alone below the table; delete it, or if it is a vessel "
                    "with no work, move it up or give it a family",
                )

    def _pass_on(self, row: Item, owner: str, item: Item | None) -> None:
        for key, value in row.record.of(owner).items():
            ref = row.record.ref(key, owner=owner)
            if (
                item
                and key == "depth"
                and all(isinstance(d, int | float) for d in (value, item.data.get(key)))
            ):
                if value != item.data[key]:
                    self._locale.note_once(
                        "depth",
                        f"a well whose rows differ in depth, as at {ref}, gets the greatest",
                    )
                item.data[key] = max(value, item.data[key])
            elif item:
                item.give(key, value, ref, self._problems)
            elif owner == "well" and key == "due" and row.record.is_empty("well"):
                self._problems.add(
                    ref,
                    f"{quote(value)} is a well's due day, and the row names no well; name one, "
                    f"or give --column '{ref.title}=deadline'",
                )
            elif isinstance(labels := row.data.setdefault("labels", {}), dict):
                labels[ref.title] = value
                words = f"{ref} is about a {owner}, and the row names none"
                self._locale.note_once(f"{owner} {key}", f"{words}: kept as a label, as are others")

    def _known(self, role: str, users: list[Item], key: str) -> dict[str | None, Item]:
        """By id. With no sheet of their own, they are those that other rows name."""
        if not self.items[role]:
            self.items[role] = list(self._named_in(users, key))
            if role == "vessels":
                self._add_flagged_rigs()
            if role == "vessels" and (names := [item.data["id"] for item in self.items[role]]):
                self._locale.options.note(f"the vessels are those in the rows: {listed(names)}")
        return {item.name(): item for item in self.items[role] if item.name()}

    def _add_flagged_rigs(self) -> None:
        """A rig that `--rig` names in full belongs to the fleet, even if it has no work."""
        named = {str(vessel.name()).casefold() for vessel in self.items["vessels"]}
        table = self._tables["activities"]
        for name in dict.fromkeys(self._locale.options.rigs):
            if "*" not in name and name.casefold() not in named:
                self.items["vessels"].append(Item(Record(table, Row(0, [])), {"id": name}))
                if table.field("vessel", owner="entry"):
                    self._locale.options.note(f"--rig: no row is on {quote(name)}, so it is idle")

    def _named_in(self, users: list[Item], key: str) -> Iterator[Item]:
        spellings: dict[str, tuple[str, CellRef]] = {}
        seen = set()
        for user in users:
            if (name := user.name(key)) and name not in seen:
                seen.add(name)
                first, ref = spellings.setdefault(
                    _DOUBT.sub("", unaccented(name)), (name, user.ref(key))
                )
                if first != name:
                    words = f"{quote(name)} is spelled {quote(first)} at {ref}; use one spelling"
                    words += f", as with --value '{name}={first}'"
                    self._problems.add(user.ref(key), words)
                item = Item(user.record, {}, key)
                item.give("id", name, user.ref(key), self._problems)
                yield item

    def _default_family(self) -> None:
        vessels = self.items["vessels"]
        if vessels and not any("family" in vessel.data for vessel in vessels):
            self._locale.options.note("no vessel has a family, so work may move between them all")
            for vessel in vessels:
                vessel.data["family"] = _ONE_FAMILY
        for vessel in (vessel for vessel in vessels if "family" not in vessel.data):
            words = f"is missing; give {quote(vessel.name())} a family, as other vessels have"
            self._problems.add(vessel.record.ref("family"), words)
            vessel.data["family"] = _ONE_FAMILY

    def _match_types(self) -> None:
        """A header like "DIAS ABANDONO" names a type of work, however the rows spell that."""
        types = {
            unaccented(name): name for a in self.items["activities"] if (name := a.name("type"))
        }
        table = self._tables.get("vessels")
        for one in table.fields if table else ():
            path = one.column.path
            if path[:1] == ("days",) and not one.column.title.startswith("days: "):
                for days in (vessel.data.get("days") for vessel in self.items["vessels"]):
                    if isinstance(days, dict) and path[1] in days:
                        days[types.get(unaccented(path[1]), path[1])] = days.pop(path[1])
