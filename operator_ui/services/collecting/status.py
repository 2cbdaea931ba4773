"""Whether a topology's collected counters are up to date and, if not, why."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Literal

from django.utils import timezone

from operator_ui.models import PrometheusSource
from routing_engine.model.series import time_text

State = Literal["collecting", "catching_up", "no_data", "failing", "paused"]

_MISSED_STEPS = 3
_LEAST_PATIENCE_S = 30
# Longer than other sources' turns can keep one waiting.
_OVERDUE = timedelta(minutes=10)


@dataclass(frozen=True)
class Collection:
    """It is stale with no sample, or with three missed. `last_error` stays after it is mended."""

    state: State
    is_stale: bool
    message: str
    last_sample_time: datetime | None
    last_success_at: datetime | None
    last_error: str
    last_error_at: datetime | None


def status_of(source: PrometheusSource) -> Collection:
    last_s = source.last_sample_s
    patience_s = source.delay_s + max(_MISSED_STEPS * source.step_s, _LEAST_PATIENCE_S)
    is_stale = last_s is None or timezone.now().timestamp() - last_s > patience_s
    if last_s is None:
        age = "Nothing has been collected yet."
    elif is_stale:
        age = f"The counters are stale: the last sample is of {time_text(last_s)}."
    else:
        age = f"The last sample is of {time_text(last_s)}."
    state, reason = _state(source, is_stale)
    return Collection(
        state,
        is_stale,
        f"{age} {reason}".strip(),
        None if last_s is None else datetime.fromtimestamp(last_s, UTC),
        source.last_success_at,
        source.last_error,
        source.last_error_at,
    )


def _state(source: PrometheusSource, is_stale: bool) -> tuple[State, str]:
    if source.is_paused:
        return "paused", "Collection is paused."
    heard_at = max(filter(None, (source.due_at, source.last_success_at)))
    if timezone.now() - heard_at > _OVERDUE:
        return "failing", "The server's schedule is not running. Its log may say why."
    if source.failures:
        return "failing", source.last_error
    if source.is_behind:
        return "catching_up", f"Reading the history from {time_text(source.cursor_s)} on."
    if is_stale:
        return "no_data", source.remark or "Prometheus answers, but has no newer counters."
    return "collecting", ""
