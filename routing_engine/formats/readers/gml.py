"""GML. NetworkX's reader refuses the Topology Zoo's repeated labels and parallel edges."""

import html
import re
from dataclasses import dataclass, field
from typing import Any

from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.formats.parsing.draft import Draft, shown
from routing_engine.formats.readers.attributes import add_edge, add_node, as_drawn, finish_graph

_TOKEN = re.compile(r'"[^"]*"?|#.*|[\[\]\n]|[^\s\[\]"]+')
_KEY = re.compile(r"[A-Za-z_]\w*")
_ENTITY = re.compile(r"&#?\w{1,10};")
_LIST_MARKER = "_networkx_list_start"


@dataclass(slots=True)
class _Block:
    line: int
    pairs: list[tuple[str, Any]] = field(default_factory=list)

    def blocks(self, key: str) -> list["_Block"]:
        return [value for name, value in self.pairs if name == key and isinstance(value, _Block)]

    def attributes(self) -> dict[str, Any]:
        """Return the plain values. A repeated key is a list."""
        lists: dict[str, list[Any]] = {}
        for key, value in self.pairs:
            if not isinstance(value, _Block) and value != _LIST_MARKER:
                lists.setdefault(key, []).append(value)
        return {key: values[0] if len(values) == 1 else values for key, values in lists.items()}


def read(text: str, draft: Draft) -> None:
    draft.format = "GML"
    graphs = (document := _parse(text, draft)).blocks("graph")
    if len(graphs) != 1:
        raise InputError(f"{draft.file_name}: expected one graph, found {len(graphs)}")
    about = graphs[0].attributes()
    for node in graphs[0].blocks("node"):
        attributes = node.attributes()
        for drawing in map(_Block.attributes, node.blocks("graphics")):
            if "x" in drawing:
                attributes.setdefault("position", drawing)
        add_node(draft, draft.line(node.line), attributes.get("id"), attributes)
    is_from_yed = document.attributes().get("Creator") == "yFiles"
    for edge in graphs[0].blocks("edge"):
        attributes, directed = edge.attributes(), about.get("directed", False)
        for drawing in map(_Block.attributes, edge.blocks("graphics") if is_from_yed else ()):
            heads = (drawing.get(f"{end}Arrow", "none") != "none" for end in ("source", "target"))
            attributes, directed = as_drawn(attributes, *heads)
        add_edge(draft, draft.line(edge.line), attributes, directed)
    finish_graph(draft, about)


def _parse(text: str, draft: Draft) -> _Block:
    open_blocks, key, line, count = [_Block(1)], None, 1, 0
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == "\n" or token[0] == "#":
            pass
        elif key is None and token == "]" and len(open_blocks) > 1:
            open_blocks.pop()
        elif key is None and _KEY.fullmatch(token):
            key, count = token, count + 1
            limits.check_count(count, limits.MAX_ELEMENTS, "GML keys", draft.file_name)
        elif key is None or token == "]":
            expected = "a key" if key is None else f"a value for {key}"
            raise InputError(f"{draft.line(line)}: expected {expected}, not {shown(token)}")
        else:
            value = _Block(line) if token == "[" else _unquoted(token)
            open_blocks[-1].pairs.append((key, value))
            if isinstance(value, _Block):
                open_blocks.append(value)
                limits.check_nesting(len(open_blocks), draft.file_name)
            key = None
        line += token.count("\n")
    if len(open_blocks) > 1 or key is not None:
        raise InputError(
            f"{draft.line(line)}: the file is cut short; "
            f"the bracket on line {open_blocks[-1].line} is never closed"
        )
    return open_blocks[0]


def _unquoted(token: str) -> str:
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"'))
