"""Telling the XML formats apart by their root element."""

from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import Draft, shown
from routing_engine.formats.readers import graphml, sndlib
from routing_engine.formats.readers.xml_tree import parse_xml


def read(text: str, draft: Draft) -> None:
    root = parse_xml(text, draft)
    if root.tag == "graphml":
        graphml.read_tree(root, draft)
    elif root.tag == "network" and (
        root.all("layer") or root.all("physicalTopology") or root.all("node")
    ):
        raise InputError(f"{draft.file_name}: this is a Net2Plan design; export its tables instead")
    elif root.tag == "Workbook":
        raise InputError(f"{draft.file_name}: this is an XML spreadsheet; save it as .xlsx or CSV")
    elif root.tag == "network":
        sndlib.read_tree(root, draft)
    else:
        raise InputError(
            f"{draft.line(root.line)}: expected GraphML or SNDlib XML, "
            f"but the root element is {shown(root.tag)}"
        )
