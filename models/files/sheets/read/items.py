"""The objects of a plan, each with the rows that it came from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from models.errors import quote
from models.fields import Json
from models.files.sheets.read.problems import CellRef, Problems
from models.files.sheets.read.records import Record


@dataclass(eq=False)
class Item:
    """An object of the plan, which knows the cell behind each of its keys."""

    record: Record
    data: Json
    owner: str | None = None  # the name that the record's table has for it
    _refs: dict[str, CellRef] = field(default_factory=dict)  # of keys from elsewhere

    @classmethod
    def of(cls, record: Record) -> "Item":
        return cls(record, record.data)

    def ref(self, *path: str) -> CellRef:
        if path and path[0] in self._refs:
            return self._refs[path[0]]
        return self.record.ref(*path, owner=self.owner)

    def name(self, key: str = "id") -> str | None:
        """A cell of JSON may hold anything, and only text is a name."""
        return value if isinstance(value := self.data.get(key), str) else None

    def links(self) -> list[Json]:
        """Each as an object. A cell of JSON that holds no list of links is left to the plan."""
        after = self.data.get("after")
        links = (
            [{"activity": one} if isinstance(one, str) else one for one in after]
            if isinstance(after, list)
            else []
        )
        sound = all(isinstance(one, dict) and isinstance(one.get("activity"), str) for one in links)
        return links if sound else []

    def set_links(self, links: Sequence[Json]) -> None:
        self.data["after"] = [link if len(link) > 1 else link["activity"] for link in links]
        if not links:
            del self.data["after"]

    def give(self, key: str, value: object, ref: CellRef, problems: Problems) -> None:
        """Several rows may state one fact, if they agree."""
        if key not in self.data:
            self.data[key], self._refs[key] = value, ref
        elif self.data[key] != value:
            problems.add(
                ref,
                f"is {quote(value)}, but {self.ref(key)} says {quote(self.data[key])}; "
                "make them agree, or leave one empty",
            )


def names_in(items: Sequence[Item], key: str) -> Iterator[tuple[Item, str]]:
    """The ids under a key, which may hold one, a list, or links."""
    for item in items:
        value = item.data.get(key)
        for one in value if isinstance(value, list) else [value]:
            if isinstance(name := one.get("activity") if isinstance(one, dict) else one, str):
                yield item, name
