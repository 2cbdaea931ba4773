"""The answers of Prometheus's `query` and `query_range`, and what promtool prints of them."""

from itertools import pairwise
from math import inf
from typing import Any

import msgspec

from routing_engine.errors import InputError
from routing_engine.formats.parsing.draft import Draft, shown
from routing_engine.formats.parsing.values import as_text
from routing_engine.formats.readers.collectors.labelled import (
    Collected,
    LabelledSeries,
    as_number,
    in_shape,
    time_cells,
)

NAME_LABEL = "__name__"
_LONGEST_REMARK = 300


class _Series(msgspec.Struct):
    """A range has `values`, and an instant one `value`. A histogram has neither."""

    metric: dict[str, str]
    values: list[tuple[float, str]] = []
    value: tuple[float, str] | None = None

    @property
    def points(self) -> list[tuple[float, str]]:
        return [self.value] if self.value else self.values


class _Result(msgspec.Struct, rename="camel"):
    result: Any
    result_type: str = "matrix"


class _Answer(msgspec.Struct):
    status: str = "success"
    data: _Result | None = None
    error: str = ""
    warnings: list[str] | None = None
    infos: list[str] | None = None
    # VictoriaMetrics's mark for an answer that lacks some of its storage nodes.
    is_partial: bool = msgspec.field(default=False, name="isPartial")


def recognises(document: Any) -> bool:
    """Whether this JSON is an answer, its `data`, or the `result` in that."""
    if isinstance(document, list):
        first = document[0] if document else None
        return isinstance(first, dict) and isinstance(first.get("metric"), dict)
    data = document.get("data", document)
    return "errorType" in document or (isinstance(data, dict) and "resultType" in data)


def read(document: Any, draft: Draft) -> Collected:
    """Return the answer's series. Prometheus's own error is raised, and its warnings are doubts."""
    file_name = draft.file_name
    result = document if isinstance(document, list) else _result_of(document, draft)
    found = in_shape(result, list[_Series], "Prometheus", file_name)
    if not found:
        raise InputError(f"{file_name}: the query matched no series; check its labels and times")
    times_s = sorted({time_s for each in found for time_s, _ in each.points})
    cells = dict(zip(times_s, time_cells(times_s, file_name), strict=True))
    series = []
    for number, each in enumerate(found, 1):
        place = f"{file_name}, series {number}"
        if not each.points:
            raise InputError(f"{place}: has no values; if it is a histogram, query a plain series")
        points = {cells[time_s]: as_number(text, place) for time_s, text in each.points}
        if len(points) < len(each.points):
            raise InputError(f"{place}: has two values for one time")
        series.append(LabelledSeries(place, each.metric, points))
    return Collected("Prometheus", "Prometheus JSON", series, _share_times(found, times_s))


def _result_of(document: dict[str, Any], draft: Draft) -> Any:
    whole = {"data": document} if "resultType" in document else document
    answer = in_shape(whole, _Answer, "Prometheus", draft.file_name)
    if answer.status != "success" or not answer.data:
        raise InputError(
            f"{draft.file_name}: holds Prometheus's error, and no data: {_remark(answer.error)}"
        )
    if answer.data.result_type not in ("matrix", "vector"):
        raise InputError(
            f"{draft.file_name}: the query gave a {shown(answer.data.result_type)}, which has no "
            "labels; query series, as with sum by (src, dst) (...)"
        )
    for warning in answer.warnings or ():
        draft.doubt(f"Prometheus warned, so its answer may be incomplete: {_remark(warning)}.")
    for info in answer.infos or ():
        draft.warn(f"Prometheus remarked: {_remark(info)}.")
    if answer.is_partial:
        draft.doubt("The answer is marked as partial, so traffic may be missing. Query it again.")
    return answer.data.result


def _remark(text: str) -> str:
    return repr(as_text(text)[:_LONGEST_REMARK])


def _share_times(found: list[_Series], times_s: list[float]) -> bool:
    """A query has the same steps for all, but raw samples have their targets' own times."""
    own_step_s = min(_least_step_s([time_s for time_s, _ in each.points]) for each in found)
    return _least_step_s(times_s) >= own_step_s


def _least_step_s(times_s: list[float]) -> float:
    return min((round(later - earlier, 3) for earlier, later in pairwise(times_s)), default=inf)
