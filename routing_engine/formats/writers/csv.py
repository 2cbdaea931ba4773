"""Links, nodes and flows as CSV tables."""

from collections.abc import Iterator, Sequence

from routing_engine.errors import InputError
from routing_engine.formats.limits import MAX_LINES
from routing_engine.formats.parsing.spreadsheet import csv_line, csv_text
from routing_engine.formats.writers.columns import flat_flow_record, link_records, node_records
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.records import Record
from routing_engine.model.series import Series, iso_time

_TIME_AND_DEMAND_BYTES = 52  # at most


def links_csv(topology: Topology) -> str:
    """A row is both directions where they are alike. Labels and positions are in `nodes_csv`."""
    return _table(link_records(topology), ("source", "target", "capacity_mbps", "delay_ms"))


def nodes_csv(topology: Topology) -> str:
    """Return the nodes as a CSV table, to go with `links_csv`."""
    records = node_records(topology)
    marked = [record | {"schematic": True} if "x" in record else record for record in records]
    return _table(marked, ("id", "label"))


def flows_csv(flows: FlowSet, topology: Topology) -> str:
    """Ends are node ids, which are unique; labels stand beside them for the reader's sake."""
    return _table(_labelled(flows, topology), ("source", "target", "demand_mbps", "id", "protocol"))


def series_csv(series: Series, topology: Topology) -> str:
    """A long table, with an empty demand where it was not measured.

    Raises `InputError` if it would have more lines than can be read back.
    """
    check_one_table(*series.demands_mbps.shape)
    table = SeriesTable(series, topology)
    return "".join([table.header, *table.samples()])


def check_one_table(samples: int, flows: int) -> None:
    if (lines := samples * flows) >= MAX_LINES:
        raise InputError(
            f"The series would be a table of {lines:,} lines, and the limit is {MAX_LINES:,}."
        )


class SeriesTable:
    """The text of a long table: its `header`, and then the lines of each of its `samples`."""

    def __init__(self, series: Series, topology: Topology) -> None:
        self._series, records = series, _labelled(series.flows, topology)
        first = ("time", "source", "target", "demand_mbps", "id", "protocol")
        names = list(dict.fromkeys([*first, *(name for record in records for name in record)]))
        self.header = csv_line(names) + "\n"
        self._frames = [_frame([record.get(name) for name in names]) for record in records]

    @property
    def most_sample_bytes(self) -> int:
        return sum(len("".join(frame).encode()) + _TIME_AND_DEMAND_BYTES for frame in self._frames)

    def samples(self) -> Iterator[str]:
        for times_s, block_mbps in self._series.blocks():
            for time, row_mbps in zip(map(iso_time, times_s), block_mbps, strict=True):
                cells = zip(self._frames, row_mbps.tolist(), strict=True)
                yield "".join(
                    f"{start}{time}{middle}{mbps if mbps == mbps else ''}{end}"
                    for (start, middle, end), mbps in cells
                )


def _frame(row: list[object]) -> tuple[str, str, str]:
    """What stands before, between and after the time and the demand in every line of one flow."""
    one, other = (csv_line([digit, *row[1:3], digit, *row[4:]]) for digit in (0, 1))
    time, demand = (at for at, (a, b) in enumerate(zip(one, other, strict=True)) if a != b)
    return one[:time], one[time + 1 : demand], one[demand + 1 :] + "\n"


def _labelled(flows: FlowSet, topology: Topology) -> list[Record]:
    records = list(map(flat_flow_record, flows))
    for record in records:
        for end in ("source", "target"):
            if label := topology.node(record[end]).label:
                record[f"{end}_label"] = label
    return records


def _table(records: list[Record], first: Sequence[str]) -> str:
    header = list(dict.fromkeys([*first, *(name for record in records for name in record)]))
    return csv_text(header, ([record.get(name) for name in header] for record in records))
