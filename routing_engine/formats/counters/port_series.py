"""One direction of one port over time, as a file or a collector gives it."""

from collections.abc import Mapping
from datetime import datetime
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from routing_engine.formats.counters.figures import TOTAL, Figure, figure_named
from routing_engine.formats.counters.labels import by_field
from routing_engine.formats.options import RATE_UNITS
from routing_engine.formats.readers.collectors.labelled import LabelledSeries
from routing_engine.model.plan import Floats

COUNTER_UNITS = (*RATE_UNITS, "B/s", TOTAL)


class PortSeries(NamedTuple):
    """`labels` say which port it is, such as `instance`, `ifName` and `ifAlias`.

    `direction` is "in" or "out", and `unit` a rate's or `TOTAL`; left empty, the labels must tell.
    NaN was not measured. A series with no values is a port that exists, and was not measured.
    """

    labels: Mapping[str, str]
    times_s: Floats
    values: Floats
    direction: str = ""
    unit: str = ""

    @classmethod
    def of(cls, series: LabelledSeries, direction: str = "", unit: str = "") -> "PortSeries":
        """Return a series that a collector's reader found."""
        count = len(series.points)
        times_s = np.fromiter(map(_unix_s, series.points), float, count)
        values = np.fromiter(series.points.values(), float, count)
        return cls(series.labels, times_s, values, direction, unit)


def figure_in(labels: Mapping[str, str]) -> Figure | None:
    """Return what a series' labels say that it counts, or None if that is not traffic."""
    return figure_named(" ".join(value for _, value in by_field(labels)["metric"]))


@lru_cache(maxsize=2**15)
def _unix_s(iso: str) -> float:
    return datetime.fromisoformat(iso).timestamp()
