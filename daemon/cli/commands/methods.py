"""The `methods` command: what each way to search covers."""

from collections.abc import Collection
from typing import get_args

from daemon.cli.output import Output
from daemon.settings import Settings
from models.fields import Json
from workers.method import KindMethods, Method
from workers.registry import DEFAULT, METHODS_BY_KIND, REPAIR

_NO_SEARCH = Method("", "no search: keeps each activity's vessel and order")


def methods(settings: Settings, out: Output) -> None:
    """List the search methods, with the objectives and rules that each covers."""
    if out.as_json:
        out.json([row for kind in METHODS_BY_KIND for row in _rows(kind)])
        return
    for kind, of_kind in METHODS_BY_KIND.items():
        out.heading(f"Methods for {kind} plans")
        out.table(
            ["method", "what", "objectives", "rules covered"],
            [
                (
                    row["method"],
                    row["summary"] + (" (default)" if row["default"] else ""),
                    _words(row["objectives"], _objectives(of_kind)),
                    _words(row["rules"], of_kind.rules),
                )
                for row in _rows(kind)
            ],
        )
        meanings = [f"{name}: {rule.meaning}" for name, rule in of_kind.rules.items()]
        out.bullets("Rules that some methods lack; all cover the rest", meanings)


def _rows(kind: str) -> list[Json]:
    of_kind = METHODS_BY_KIND[kind]
    return [
        {
            "kind": kind,
            "method": name,
            "summary": method.summary,
            "default": name == DEFAULT,
            "objectives": [o for o in _objectives(of_kind) if method.covers(o, ())],
            "rules": [r for r in of_kind.rules if method.rules is None or r in method.rules],
        }
        for name, method in {**of_kind.methods, REPAIR: _NO_SEARCH}.items()
    ]


def _objectives(of_kind: KindMethods) -> tuple[str, ...]:
    """Empty for a kind that has no choice of objective."""
    field = of_kind.problem.model_fields.get("objective")
    return get_args(field.annotation) if field else ()


def _words(covered: Collection[str], known: Collection[str]) -> str:
    return "all" if len(covered) == len(known) else ", ".join(covered)
