"""A plan on its way to a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from models.days import Horizon
from models.explain.evidence import AppliedEvent, Evidence
from models.explain.ledger import Ledger
from models.fields import Json
from models.forecast import Forecast
from models.plan import Plan


@dataclass(frozen=True)
class Export:
    """A plan to write, and the one before it, for formats that show what changed."""

    plan: Plan
    horizon: Horizon
    version: int | None = None
    previous: "Export | None" = None
    cause: str | None = None  # of the changes
    events: tuple[AppliedEvent, ...] = ()  # those behind its facts
    ledgers: Mapping[str, Ledger] = field(default_factory=dict)  # of its late wells
    forecast: Forecast | None = None

    @property
    def evidence(self) -> Evidence:
        return Evidence(self.events, self.ledgers)

    def document(self) -> Json:
        """A file made from an export is as old as that export, so it keeps its version."""
        document = self.plan.to_json()
        if version := self.version or self.plan.exported_version:
            head = {key: document[key] for key in ("format", "name", "kind")}
            return head | {"exported_version": version} | document
        return document
