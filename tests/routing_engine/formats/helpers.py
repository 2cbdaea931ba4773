"""A small network, and shorthand for reading files given as text."""

import io
import math
import zipfile

import openpyxl
import pytest

from routing_engine.errors import InputError
from routing_engine.formats import ReadOptions, parse_flows, parse_network
from routing_engine.formats.parsing.draft import doubts_among
from routing_engine.model.series import iso_time

LINKS = """\
source,target,capacity_mbps,delay_ms
Malmö,Århus,10000,1.5
Århus,Köln,2500,3.25
Köln,Malmö,622.08,4
"""
ABC = "source,target,capacity_mbps,delay_ms\nA,B,100,1\nB,C,100,1\n"
FLOWS = """\
source,target,demand_mbps
Malmö,Köln,1200.5
Köln,Århus,80
"""


def network(content, nodes=None, **options):
    nodes_file = (_bytes(nodes), "nodes") if nodes else None
    return parse_network(_bytes(content), "net", ReadOptions(**options), nodes_file)


def flows(content, on=LINKS, **options):
    return parse_flows(_bytes(content), "flows", network(on).topology, ReadOptions(**options))


def problems(read, *arguments, **options):
    with pytest.raises(InputError) as refusal:
        read(*arguments, **options)
    return refusal.value.problems


def warned(imported, text):
    return any(text in warning for warning in imported.warnings)


def demands(imported):
    return [(flow.source, flow.target, flow.demand_mbps) for flow in imported.flows]


def over_time(imported):
    """Each pair's values, with None where it was not measured."""
    columns = imported.series.demands_mbps.T.tolist()
    return {
        f"{flow.source}>{flow.target}": [None if math.isnan(mbps) else mbps for mbps in column]
        for flow, column in zip(imported.series.flows, columns, strict=True)
    }


def times(imported):
    return [iso_time(time_s) for time_s in imported.series.times_s]


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def _bytes(content):
    return content.encode() if isinstance(content, str) else content


def doubts(imported):
    return " ".join(doubts_among(imported.warnings))
