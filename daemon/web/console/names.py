"""Links the names of a plan's wells and vessels to their pages."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import cached_property
from html import escape

from markupsafe import Markup

from daemon.web.console.urls import plan_url
from models.errors import InputError, UnavailableError
from models.plan import Plan
from models.store import digests
from models.store.database import Database
from models.store.versions import plan_row

Known = tuple[Collection[str], Collection[str]]  # wells and vessels

_TOKEN = re.compile(r"[^\s,;:()]+")
_END_OF_NAME = re.compile(r"\.?(?:[\s,;:()]|$)")


class Names:
    """The names are looked up at the first link. With no plan, as in a file, nothing is linked."""

    def __init__(
        self,
        plan: str = "",
        find: Callable[[], Known] = lambda: ((), ()),
        version: int | None = None,
    ) -> None:
        self._plan, self._find, self._version = plan, find, version
        self._links: dict[tuple[str, str], Markup] = {}

    @classmethod
    def of(cls, plan: Plan, version: int | None = None) -> "Names":
        """With no `version`, links lead to the newest."""
        known = {well.id for well in plan.wells}, {vessel.id for vessel in plan.vessels}
        return cls(plan.name, lambda: known, version)

    @classmethod
    def stored(cls, database: Database, plan: str) -> "Names":
        """Those of the newest version. A page does not fail for the sake of its links."""

        def find() -> Known:
            with suppress(InputError, UnavailableError), database.read() as session:
                if digest := digests.digest_of(session, plan, plan_row(session, plan).newest):
                    return digest.wells, digest.vessels
            return (), ()

        return cls(plan, find)

    @cached_property
    def _known(self) -> dict[str, Collection[str]]:
        return dict(zip(("wells", "vessels"), self._find(), strict=True))

    def _url(self, page: str, name: str) -> str | None:
        """A browser would take a name of one or two dots for a folder."""
        if name in self._known[page] and name not in (".", ".."):
            return plan_url(self._plan, page, name, version=self._version)
        return None

    def vessel_url(self, name: str) -> str | None:
        return self._url("vessels", name)

    def well(self, name: str) -> Markup:
        return self._link("wells", name)

    def vessel(self, name: str) -> Markup:
        return self._link("vessels", name)

    def _link(self, page: str, name: str) -> Markup:
        if (page, name) not in self._links:
            url, text = self._url(page, name), escape(name)
            self._links[page, name] = Markup(
                f'<a class="name" href="{url}">{text}</a>' if url else text
            )
        return self._links[page, name]

    @cached_property
    def _by_first_word(self) -> dict[str, list[tuple[str, str]]]:
        """The longest first. A name that could be a number or a word of ours is not sought."""
        found = defaultdict(list)
        for page, names in self._known.items():
            for name in names:
                if (first := _TOKEN.match(name)) and not re.fullmatch(r"[\d.-]+|[a-z]+", name):
                    found[first[0].rstrip(".")].append((page, name))
        return {word: sorted(own, key=lambda one: -len(one[1])) for word, own in found.items()}

    def within(self, text: str, but: str | None = None) -> Markup:
        """A sentence, with each name that stands in it as a whole word linked."""
        parts, done, index = [], 0, self._by_first_word
        for token in _TOKEN.finditer(text) if index else ():
            for page, name in index.get(token[0].rstrip("."), ()):
                start = token.start()
                if (
                    start >= done
                    and text.startswith(name, start)
                    and _END_OF_NAME.match(text, start + len(name))
                ):
                    parts += [
                        escape(text[done:start]),
                        escape(name) if name == but else self._link(page, name),
                    ]
                    done = start + len(name)
        return Markup("".join([*parts, escape(text[done:])]))
