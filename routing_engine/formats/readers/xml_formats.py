"""Telling the XML formats apart by their root element."""

from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import Draft, shown
from routing_engine.formats.readers import graphml, sndlib
from routing_engine.formats.readers.collected import read_collected, sheet_of
from routing_engine.formats.readers.collectors import rrdtool
from routing_engine.formats.readers.xml_tree import parse_xml
from routing_engine.formats.tables.sheet import Sheet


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
    elif root.tag == "xport":
        read_collected(rrdtool.read_tree(root, draft), draft)
    elif root.tag == "rrd":
        raise InputError(
            f"{draft.file_name}: this is rrdtool's dump of one database; export the traffic with "
            "rrdtool xport, and give each series a legend such as 'A -> B'"
        )
    else:
        expected = "GraphML or SNDlib XML"
        if draft.wanted == "flows":
            expected = "traffic as rrdtool xport, SNDlib XML or GraphML"
        raise InputError(
            f"{draft.line(root.line)}: expected {expected}, "
            f"but the root element is {shown(root.tag)}"
        )


def sheets(text: str, draft: Draft) -> list[Sheet]:
    """The table that rrdtool's export is read as. The other formats have none."""
    if "<xport" not in text:
        return []
    root = parse_xml(text, draft)
    return [sheet_of(rrdtool.read_tree(root, draft), draft)] if root.tag == "xport" else []
