"""One page of samples, from Prometheus's answers to a topology's counters."""

from dataclasses import dataclass, replace

import numpy as np
from django.utils import timezone

from operator_ui.models import PrometheusSource
from operator_ui.services import counters
from operator_ui.services.collecting.client import Prometheus
from operator_ui.services.collecting.queries import queries_of
from routing_engine.formats.counters import (
    CountersRead,
    NothingMatchedError,
    PortSeries,
    Unmatched,
    counters_of,
)
from routing_engine.formats.parsing.ways_on import for_page
from routing_engine.support.wording import plural

# A port that was there this many steps before a page counts as unmeasured in it, and not as gone.
# Its router's traffic at the edge is then unknown, where it would otherwise look lower.
_STEPS_BACK = 3


@dataclass(frozen=True)
class Page:
    """`read` has only the samples with a value. With none, `remark` may say why."""

    series_count: int
    read: CountersRead | None = None
    remark: str = ""
    unmatched: tuple[Unmatched, ...] = ()

    @property
    def last_sample_s(self) -> int | None:
        times_s = self.read.counters.times_s if self.read else None
        return None if times_s is None else int(times_s[-1])


def newest_complete_s(source: PrometheusSource) -> int:
    """The time of the last sample whose scrapes have all had time to arrive."""
    return on_grid(source, timezone.now().timestamp() - source.delay_s)


def on_grid(source: PrometheusSource, time_s: float) -> int:
    return int(time_s // source.step_s) * source.step_s


def fetch(source: PrometheusSource, times_s: range) -> Page:
    """Raises a `FlowfrontError` if Prometheus fails, or gives what cannot be read as counters."""
    asked_s = range(times_s.start - _STEPS_BACK * times_s.step, times_s.stop, times_s.step)
    prometheus, grid_s = Prometheus(source), np.array(times_s, float)
    series = [
        PortSeries(each.labels, grid_s, each.values[_STEPS_BACK:], direction, "bps")
        for direction, query in queries_of(source).items()
        for each in prometheus.query_range(query, asked_s)
    ]
    warnings = _drop_impossible(series)
    if all(np.isnan(each.values).all() for each in series):
        return Page(len(series), remark=" ".join(warnings))
    topology = source.topology
    try:
        with for_page(()):
            read = counters_of(series, topology.load(), counters.port_table_of(topology))
    except NothingMatchedError as error:
        # A gap, and no failure: the history may be of a time when the routers had other names.
        remark = str(error).removesuffix(".") + "."
        return Page(len(series), remark=remark, unmatched=error.unmatched)
    read = replace(read, warnings=(*warnings, *read.warnings))
    return Page(len(series), read, unmatched=read.unmatched)


def _drop_impossible(series: list[PortSeries]) -> list[str]:
    count = 0
    for each in series:
        impossible = (each.values < 0) | np.isinf(each.values)
        each.values[impossible] = np.nan
        count += int(impossible.sum())
    if not count:
        return []
    return [f"Check: the queries gave {plural(count, 'negative or infinite rate')}, left as gaps."]
