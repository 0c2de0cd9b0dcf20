"""The objects of a plan, each with the rows that it came from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from models.errors import quote
from models.fields import Json
from models.files.sheets.read.problems import Place, Problems
from models.files.sheets.read.records import Record


@dataclass(eq=False)
class Item:
    record: Record
    data: Json
    owner: str | None = None  # the name that the record's table has for it
    _places: dict[str, Place] = field(default_factory=dict)  # of keys from elsewhere

    @classmethod
    def of(cls, record: Record) -> "Item":
        return cls(record, record.data)

    def place(self, *path: str) -> Place:
        if path and path[0] in self._places:
            return self._places[path[0]]
        return self.record.place(*path, owner=self.owner)

    def name(self, key: str = "id") -> str | None:
        """A cell of JSON may hold anything, and only text is a name."""
        return value if isinstance(value := self.data.get(key), str) else None

    def give(self, key: str, value: object, place: Place, problems: Problems) -> None:
        """Several rows may state one fact, if they agree."""
        if key not in self.data:
            self.data[key], self._places[key] = value, place
        elif self.data[key] != value:
            problems.add(
                place,
                f"is {quote(value)}, but {self.place(key)} says {quote(self.data[key])}; "
                "make them agree, or leave one empty",
            )


def names_in(items: Sequence[Item], key: str) -> Iterator[tuple[Item, str]]:
    """The ids under a key, which may hold one, a list, or links."""
    for item in items:
        value = item.data.get(key)
        for one in value if isinstance(value, list) else [value]:
            if isinstance(name := one.get("activity") if isinstance(one, dict) else one, str):
                yield item, name
