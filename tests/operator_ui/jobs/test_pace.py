"""The time left is about right, or is not given."""

import pytest

from operator_ui.jobs import progress as progress_module
from operator_ui.jobs.progress import ProgressLog
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.support.progress import Monitor
from tests.operator_ui.triangle import FLOWS, NETWORK


@pytest.fixture
def shown(monkeypatch):
    """What watchers see after each second, given the fraction that it reports, or None."""

    def watch(fractions, through=Monitor.even):
        log, fields, seen = ProgressLog(), {"seconds_left": None}, []
        monitor = through(Monitor(log.add))
        for second, fraction in enumerate(fractions):
            if fraction is not None:
                monitor.report("Working", fraction)
            with monkeypatch.context() as patch:
                patch.setattr(progress_module.time, "monotonic", lambda now=second: now)
                fields |= log.take()
            seen.append(fields["seconds_left"])
        return seen

    return watch


def hundredths(count):
    return [done / 100 for done in range(count)]


def test_even_work_counts_down_whatever_its_setting_up_took(shown):
    assert shown([0] * 30 + hundredths(100)) == [None] * 34 + list(range(96, 0, -1))


def test_a_search_has_no_estimate_nor_has_even_work_that_more_follows(shown):
    assert set(shown(hundredths(100), lambda monitor: monitor)) == {None}
    assert set(shown(hundredths(100), lambda monitor: monitor.part(0, 0.5).even())) == {None}
    assert shown(hundredths(91), lambda monitor: monitor.part(0.5, 1).even())[-1] == 10


@pytest.mark.parametrize("stall", [[None] * 20, [0.5 + n * 1e-5 for n in range(20)]])
def test_an_estimate_is_withdrawn_when_the_work_stalls(shown, stall):
    seen = shown(hundredths(51) + stall)
    assert (seen[50], seen[-1]) == (50, None)
    assert max(filter(None, seen[50:])) < 75


@pytest.mark.parametrize(("algorithm", "is_timed"), [("era", True), ("hybrid", False)])
def test_a_search_is_timed_only_if_its_generations_are_fixed(algorithm, is_timed):
    reports = []
    solve(NETWORK, FLOWS, SolveSettings(algorithm, population=8), Monitor(reports.append))
    assert {bool(x.even_until) for x in reports if x.generation is not None} == {is_timed}
