"""The built-in networks, from TopoHub. They have places and lengths but no capacities."""

import json
import re
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache
from importlib.resources import files
from pathlib import Path

from routing_engine.errors import InputError
from routing_engine.formats.options import DEFAULT_OPTIONS, ReadOptions
from routing_engine.formats.parsing.draft import Draft
from routing_engine.formats.readers.node_link import read_document
from routing_engine.formats.reading import Imported, build_network

# TopoHub's SNDlib folder is left out: its licence allows academic use only.
COLLECTIONS = {
    "topozoo": "Internet Topology Zoo",
    "backbone": "Synthetic continental backbones",
    "caida": "CAIDA autonomous systems",
    "gabriel": "Synthetic Gabriel graphs",
}
_UNUSED_EDGE_ATTRIBUTES = ("ecmp_fwd", "ecmp_bwd")


@dataclass(frozen=True, slots=True)
class LibraryEntry:
    """`name` is what `load` takes, such as "topozoo/Abilene". Each direction counts as a link."""

    name: str
    collection: str
    nodes: int
    links: int


def search(text: str = "") -> list[LibraryEntry]:
    """Return the networks whose name or collection holds every word of the text."""
    words = text.casefold().split()
    return [
        _entry(name)
        for name in _paths()
        if all(word in f"{name} {_collection(name)}".casefold() for word in words)
    ]


def load(name: str, options: ReadOptions = DEFAULT_OPTIONS) -> Imported:
    """Load "topozoo/Abilene", or just "abilene"."""
    name = _full_name(name)
    document = json.loads(_paths()[name].read_bytes())
    folder, _, short_name = name.partition("/")
    document["graph"] = {
        "name": short_name if folder in ("topozoo", "backbone") else name,
        "coordinates": "schematic" if folder == "gabriel" else "geographic",
    }
    for edge in document["edges"]:
        for attribute in _UNUSED_EDGE_ATTRIBUTES:
            edge.pop(attribute, None)
    draft = Draft(name, options, units={"length": "km"})
    read_document(document, draft)
    draft.format = "library"
    return build_network(draft)


def credit(name: str) -> str:
    """Say where a network comes from, in words fit to keep with it."""
    name = _full_name(name)
    return f"{name} from TopoHub ({_collection(name)}). Its capacities are assumed."


@cache
def _paths() -> dict[str, Path]:
    root = Path(str(files("topohub"))) / "data"
    return {
        path.relative_to(root).with_suffix("").as_posix(): path
        for folder in COLLECTIONS
        for path in sorted((root / folder).rglob("*.json"), key=_natural_order)
    }


def _natural_order(path: Path) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(10), path.as_posix().casefold())


def _collection(name: str) -> str:
    return COLLECTIONS[name.partition("/")[0]]


@cache
def _entry(name: str) -> LibraryEntry:
    # The counts are near the top, which saves parsing 30 MB for a list.
    with _paths()[name].open("rb") as file:
        counts = re.search(rb'"nodes":\s*(\d+),\s*"links":\s*(\d+)', file.read(2000))
    if counts:
        return LibraryEntry(name, _collection(name), int(counts[1]), 2 * int(counts[2]))
    topology = load(name).topology
    return LibraryEntry(name, _collection(name), len(topology.nodes), len(topology.links))


def _full_name(name: str) -> str:
    spellings = {
        spelling.casefold(): full
        for full in _paths()
        for spelling in (full.partition("/")[2], full)
    }
    if (wanted := name.strip().casefold()) in spellings:
        return spellings[wanted]
    nearest = dict.fromkeys(spellings[close] for close in get_close_matches(wanted, spellings))
    hint = f"; did you mean {' or '.join(nearest)}?" if nearest else ""
    raise InputError(f"the library has no network named {name!r}{hint}")
