"""Collecting what is due, page by page. The beat calls it, on one server at a time.

A page is stored before the cursor passes it, and storing it twice changes nothing. So a round may
be cut short anywhere, and no sample is lost or doubled.
"""

import logging
import time
from datetime import UTC, datetime, timedelta
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db import Error as DatabaseError
from django.db import transaction
from django.utils import timezone

from operator_ui.models import PrometheusSource, Topology
from operator_ui.services import counters
from operator_ui.services.collecting import pages
from operator_ui.services.collecting.client import TooMuchError
from operator_ui.services.counters import record
from routing_engine.errors import FlowfrontError

logger = logging.getLogger(__name__)

_NAME = "Prometheus"
FIRST_PAGE_SAMPLES = 100
# Prometheus refuses more than 11,000.
MAX_PAGE_SAMPLES = 5000
_PAGE_VALUES = 400_000
# After this long a backfill lets the other sources have their turn.
TURN_S = 15.0
_FIRST_RETRY_S, _LONGEST_RETRY_S = 2, 300
# Empty steps at the end are asked for again this long, as remote write delivers late after a break.
_LATE_S, _MOST_LATE_STEPS = 3600, 60


def collect_due() -> None:
    due = PrometheusSource.objects.filter(is_paused=False, due_at__lte=timezone.now())
    for pk in due.order_by("due_at").values_list("pk", flat=True):
        if source := due.select_related("topology").filter(pk=pk).first():
            _Round(source).run()


def _store(topology: Topology, page: pages.Page) -> None:
    if read := page.read:
        remarks: dict[str, Any] = {"warnings": read.warnings, "unmatched": read.unmatched}
        counters.add(None, topology, read.counters, source=_NAME, **remarks)
    elif page.unmatched:
        # So that the page can ask where the ports lead.
        with transaction.atomic():
            counter_set = record.locked(topology)
            record.note_reading(counter_set, _NAME, (), page.unmatched)
            counter_set.save()


class _Round:
    def __init__(self, source: PrometheusSource) -> None:
        self._source = source
        self._row = PrometheusSource.objects.filter(pk=source.pk, revision=source.revision)
        self._newest_s = pages.newest_complete_s(source)
        self._asked_s = source.cursor_s
        self._may_grow = True

    def run(self) -> None:
        try:
            self._take_turn()
        except ObjectDoesNotExist:
            pass  # The topology has been deleted.
        except DatabaseError:
            raise
        except FlowfrontError as error:
            self._fail(str(error))
        except Exception as error:
            logger.exception("Collecting from %s crashed", self._source)
            name = type(error).__name__
            self._fail(f"Flowfront hit a bug ({name}). The server's log has the details.")

    def _take_turn(self) -> None:
        source, ends_at = self._source, time.monotonic() + TURN_S
        while self._asked_s < self._newest_s:
            try:
                if not self._collect_page():
                    return
            except TooMuchError:
                if not self._shrink() or time.monotonic() >= ends_at:
                    raise
            # The next round starts at the cursor, so this one first gets past the empty steps.
            if time.monotonic() >= ends_at and source.cursor_s == self._asked_s < self._newest_s:
                self._note(due_at=timezone.now())
                return
        next_s = self._newest_s + source.step_s + source.delay_s
        self._note(due_at=datetime.fromtimestamp(next_s, UTC), is_behind=False)

    def _next_times_s(self) -> range:
        step_s = self._source.step_s
        return range(self._asked_s + step_s, self._newest_s + 1, step_s)[
            : self._source.page_samples
        ]

    def _collect_page(self) -> bool:
        """False if the source has been changed, paused or removed meanwhile."""
        source, times_s = self._source, self._next_times_s()
        source.topology.refresh_from_db()
        page = pages.fetch(source, times_s)
        if not self._row.exists():
            return False
        _store(source.topology, page)
        if source.failures:
            logger.info("Collecting from %s works again", source)
        self._asked_s, last_s = times_s[-1], page.last_sample_s or 0
        late_steps = min(_LATE_S // source.step_s + 1, _MOST_LATE_STEPS)
        given_up_s = min(self._asked_s, self._newest_s - late_steps * source.step_s)
        return self._note(
            cursor_s=max(source.cursor_s, last_s, given_up_s),
            last_sample_s=max(source.last_sample_s or 0, last_s) or None,
            page_samples=self._grown(len(times_s), page.series_count),
            is_behind=self._asked_s < self._newest_s,
            last_success_at=timezone.now(),
            failures=0,
            remark=record.storable(page.remark),
        )

    def _grown(self, samples: int, series_count: int) -> int:
        size = self._source.page_samples
        if self._may_grow and samples == size:
            size *= 2
        return max(1, min(size, MAX_PAGE_SAMPLES, _PAGE_VALUES // max(series_count, 1)))

    def _shrink(self) -> bool:
        self._may_grow = False
        samples = len(self._next_times_s())
        return samples > 1 and self._note(page_samples=max(1, samples // 4))

    def _fail(self, reason: str) -> None:
        source, now = self._source, timezone.now()
        if not source.failures:
            logger.warning("Collecting from %s fails: %s", source, reason)
        wait_s = min(_FIRST_RETRY_S * 2 ** min(source.failures, 10), _LONGEST_RETRY_S)
        self._note(
            last_error=reason,
            last_error_at=now,
            failures=source.failures + 1,
            due_at=now + timedelta(seconds=wait_s),
        )

    def _note(self, **fields: Any) -> bool:
        for name, value in fields.items():
            setattr(self._source, name, value)
        return bool(self._row.update(**fields))
