"""The kinds of plan, by name."""

from collections.abc import Iterator, Mapping
from pkgutil import resolve_name

from models.errors import InputError, quote, unknown
from models.kind import Kind
from models.plan import FORMAT, Plan

_CLASSES = {"voyages": "models.voyages.kind:Voyages", "campaign": "models.campaigns.kind:Campaigns"}


class _Kinds(Mapping[str, Kind]):
    """A kind's rules are imported when they are first used, so that commands start quickly."""

    def __getitem__(self, name: str) -> Kind:
        kind: Kind = resolve_name(_CLASSES[name])()
        return kind

    def __iter__(self) -> Iterator[str]:
        return iter(_CLASSES)

    def __len__(self) -> int:
        return len(_CLASSES)


KINDS = _Kinds()


def kind_named(name: str) -> Kind:
    if name not in KINDS:
        raise InputError(f"kind: {unknown('kind', name, KINDS)}")
    return KINDS[name]


def kind_of(plan: Plan) -> Kind:
    return KINDS[plan.kind]


def parse_plan(document: object) -> Plan:
    if not isinstance(document, dict):
        raise InputError(f"a plan must be a JSON object, not {quote(document)}")
    if "specversion" in document:
        raise InputError("this is an event, not a plan; send it with `tieback publish`")
    found = document.get("format", FORMAT)
    if type(found) is int and found > FORMAT:
        raise InputError(f"format: this Tieback reads format {FORMAT}, not {found}; upgrade it")
    return kind_named(str(document.get("kind", "voyages"))).parse(document)
