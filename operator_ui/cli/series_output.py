"""Writing a series: as one table, or at any length as a zip of them."""

from itertools import chain
from pathlib import Path

from operator_ui.cli.output import console_monitor, write_output
from routing_engine.errors import InputError
from routing_engine.formats.writers.csv import SeriesTable, check_one_table
from routing_engine.formats.writers.series_zip import series_zip
from routing_engine.model.network import Topology
from routing_engine.model.series import Series


def check_series_output(samples: int, flows: int, path: Path | None) -> None:
    """Call it before a long wait for the series, where its size is known."""
    try:
        if not _is_zip(path):
            check_one_table(samples, flows)
    except InputError as error:
        raise InputError(f"{error} Write several tables, with --output traffic.zip") from error


def write_series(series: Series, topology: Topology, path: Path | None) -> None:
    check_series_output(len(series.times_s), len(series.flows), path)
    if _is_zip(path):
        return write_output(lambda: series_zip(series, topology, console_monitor()), path)
    table = SeriesTable(series, topology)
    return write_output(lambda: map(str.encode, chain([table.header], table.samples())), path)


def _is_zip(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() == ".zip"
