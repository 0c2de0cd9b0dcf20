"""Parses XML into the few elements that a reader asks for, in bounded memory."""

from collections.abc import Collection
from xml.parsers.expat import ExpatError, errors

from models import limits
from models.errors import InputError
from models.files.safe_xml import xml_parser

_MOST_NODES = 2_000_000


class Node:
    """An element with the text of its simple children, and those of its others that were kept."""

    __slots__ = ("_children", "_texts", "line_number")

    def __init__(self, line_number: int) -> None:
        self.line_number = line_number
        self._texts: dict[str, str] = {}
        self._children: dict[str, list[Node]] = {}

    def __getitem__(self, tag: str) -> str:
        return self._texts.get(tag, "")

    def all(self, *path: str) -> list["Node"]:
        nodes = [self]
        for tag in path:
            nodes = [child for node in nodes for child in node._children.get(tag, ())]
        return nodes

    def is_set(self, tag: str) -> bool:
        return self[tag].lower() in ("1", "true")

    def at(self, tag: str) -> str:
        return f"{tag} of the element at line {self.line_number}"


def parse_tree(text: str, containers: Collection[str], fields: Collection[str]) -> Node:
    """The root, with the `containers` under it and their `fields`. Prefixes are ignored."""
    parser, root = xml_parser(), Node(1)
    open_nodes: list[Node | None] = []  # None for an element that is not kept as a node
    pieces: list[str] = []
    nodes = 0

    def start(tag: str, _: object) -> None:
        nonlocal nodes
        tag, node = tag.rpartition(":")[2], None if open_nodes else root
        if len(open_nodes) == limits.NESTING:
            raise InputError(f"its XML nests more than {limits.NESTING} levels deep")
        if tag in containers and open_nodes and (parent := open_nodes[-1]):
            if (nodes := nodes + 1) > _MOST_NODES:
                raise InputError(f"it has over {_MOST_NODES:,} records; export a smaller project")
            parent._children.setdefault(tag, []).append(node := Node(parser.CurrentLineNumber))
        open_nodes.append(node)
        pieces.clear()

    def end(tag: str) -> None:
        open_nodes.pop()
        if (tag := tag.rpartition(":")[2]) in fields and open_nodes and (parent := open_nodes[-1]):
            parent._texts[tag] = "".join(pieces).strip()
        pieces.clear()

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = pieces.append
    try:
        parser.Parse(text.lstrip(), True)
    except ExpatError as error:
        fault = errors.messages.get(error.code, "damaged")
        raise InputError(f"line {error.lineno}: not valid XML: {fault}; save it again") from None
    return root
