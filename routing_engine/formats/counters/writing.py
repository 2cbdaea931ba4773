"""Counters as the plain table."""

from routing_engine.formats.parsing.name_lists import as_cell
from routing_engine.formats.parsing.spreadsheet import csv_text
from routing_engine.model.counters import Counters
from routing_engine.model.series import iso_time


def counters_csv(counters: Counters) -> str:
    """Return a row for each port and time, with an empty rate where it is not known."""
    header = ["source", "target", "mbps"]
    ends = [[port.source, port.target] for port in counters.ports]
    if any(port.links for port in counters.ports):
        header.insert(2, "link")
        ends = [[port.source, port.target, as_cell(port.links)] for port in counters.ports]
    if counters.times_s is None:
        rates_mbps = counters.rates_mbps[0].tolist()
        return csv_text(header, ([*end, mbps] for end, mbps in zip(ends, rates_mbps, strict=True)))
    # Names are quoted once, and not in each of a million rows.
    names = [csv_text(["", *(name or "" for name in end)], ()).rstrip("\n") for end in ends]
    names = [name.removeprefix('""') for name in names]
    lines = [csv_text(["time", *header], ())]
    for time, sample in zip(map(iso_time, counters.times_s), counters.rates_mbps, strict=True):
        cells = ("" if mbps != mbps else mbps for mbps in sample.tolist())
        lines += [f"{time}{name},{cell}\n" for name, cell in zip(names, cells, strict=True)]
    return "".join(lines)
