"""A series of any length as a zip of tables, each of which is small enough to be read back."""

import io
import zipfile
from collections.abc import Iterator
from itertools import islice

from routing_engine.formats import limits
from routing_engine.formats.writers.csv import SeriesTable
from routing_engine.model.network import Topology
from routing_engine.model.series import Series, iso_time
from routing_engine.support.progress import SILENT, Monitor

_LINES_IN_A_TABLE = 1_000_000


def series_zip(series: Series, topology: Topology, monitor: Monitor = SILENT) -> Iterator[bytes]:
    """Yield the zip a piece at a time. Each table is named after its first sample."""
    table, sink = SeriesTable(series, topology), _Sink()
    most_by_size = (limits.MAX_FILE_BYTES - len(table.header)) // table.most_sample_bytes
    count = max(1, min(_LINES_IN_A_TABLE // len(series.flows), most_by_size))
    samples = table.samples()
    with zipfile.ZipFile(sink, "w") as archive:
        for first in range(0, len(series.times_s), count):
            monitor.report("Writing the series", first / len(series.times_s))
            # A ZipInfo has a fixed date, so the same series makes the same zip.
            entry = zipfile.ZipInfo(
                f"traffic-{iso_time(series.times_s[first])}.csv".replace(":", "")
            )
            text = "".join([table.header, *islice(samples, count)])
            archive.writestr(entry, text, zipfile.ZIP_DEFLATED, compresslevel=1)
            yield sink.taken()
    yield sink.taken()


class _Sink(io.RawIOBase):
    """It cannot seek, so `zipfile` never goes back to what has been taken."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def write(self, data: bytes) -> int:  # type: ignore[override]
        self._pieces.append(bytes(data))
        return len(data)

    def taken(self) -> bytes:
        pieces, self._pieces = self._pieces, []
        return b"".join(pieces)
