"""Joins names into sets: activities that share a vessel, or families that share a search."""

from collections.abc import Iterable


class UnionFind:
    """Disjoint sets of names."""

    def __init__(self) -> None:
        self._parents: dict[str, str] = {}

    def leader(self, name: str) -> str:
        """The one name that stands for the set of this one."""
        parents = self._parents
        while (parent := parents.get(name, name)) != name:
            parents[name] = name = parents.get(parent, parent)
        return name

    def join(self, first: str, *others: str) -> None:
        for other in others:
            self._parents[self.leader(other)] = self.leader(first)

    def split(self, names: Iterable[str]) -> list[list[str]]:
        """The sets that these names fall into, in the order of the names."""
        sets: dict[str, list[str]] = {}
        for name in names:
            sets.setdefault(self.leader(name), []).append(name)
        return list(sets.values())
