"""Work on a tiny network that reaches every kernel, in the order in which a new user needs them.

tests/operator_ui/server/test_warm_up.py names any kernel that is left out.
"""

from dataclasses import replace

import numpy as np

from routing_engine.estimation.estimator import estimate
from routing_engine.evaluation.assess import assess_network
from routing_engine.goals.balance.balancer import carrying_all
from routing_engine.goals.balance.dense import ShiftingMethod
from routing_engine.goals.steer.master import WaypointMaster
from routing_engine.goals.steer.mix import NO_POLICIES
from routing_engine.goals.steer.planner import SteeringRun
from routing_engine.goals.steer.smoothed import SmoothedMaster
from routing_engine.goals.steer.terms import SteerSettings
from routing_engine.goals.tune.search import search_metrics
from routing_engine.goals.tune.terms import TuneSettings
from routing_engine.model.basis import Basis
from routing_engine.model.counters import Counters, Port
from routing_engine.model.network import Flow, Link, Node, Topology
from routing_engine.model.scenario import Scenario
from routing_engine.model.series import Series
from routing_engine.pricing.trees import AnyPathFinder
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.support.progress import SILENT
from routing_engine.whatif.impact import assess
from routing_engine.whatif.replan import replan
from simulation.run import simulate
from simulation.settings import LinkFailure, SimulationSettings

_ENDS = [(a, b) for a in "ABC" for b in "ABC" if a != b]
_NETWORK = Topology(
    tuple(map(Node, "ABC")), tuple(Link(a + b, a, b, 10.0, 1.0, reverse=b + a) for a, b in _ENDS)
)
_FLOWS = (Flow("1", "A", "B", 15.0), Flow("2", "C", "B", 15.0))
_BRIEFLY = SolveSettings(population=8, generations=2)
# So many that the loads of every link, sample and failure are not kept.
_LONG_SAMPLES = 100_000


def _throughput() -> None:
    solve(_NETWORK, _FLOWS, _BRIEFLY)
    solve(_NETWORK, _FLOWS, replace(_BRIEFLY, algorithm="era"))


def _assessing_and_estimating() -> None:
    assess_network(_NETWORK, _FLOWS, ["links"])
    estimate(_NETWORK, Counters((Port("A", "B"), Port(None, "A")), None, np.array([[6.0, 8.0]])))
    assess(solve(_NETWORK, _FLOWS, SolveSettings("ecmp")), 0, Scenario(failed_links=("AB",)))


def _simulating() -> None:
    plan = solve(_NETWORK, _FLOWS, SolveSettings("ospf"))
    simulate(plan, 0, SimulationSettings(seconds=0.1, failures=(LinkFailure("AB", 0.05),)))


def _balancing() -> None:
    # Alone, the first flow has to leave the IGP.
    for flows in (_FLOWS, _FLOWS[:1]):
        solve(_NETWORK, flows, SolveSettings(goal="balance"))


def _steering() -> None:
    plan = solve(_NETWORK, _FLOWS, SolveSettings(goal="steer", protect=("links",)))
    replan(plan, len(plan.solutions) - 1, _NETWORK, _FLOWS[:1])


def _on_dense_meshes() -> None:
    """The methods that take over only where an LP stalls."""
    finder = AnyPathFinder(carrying_all(_NETWORK, _FLOWS, 0.0))
    method = ShiftingMethod(finder, np.full(len(_NETWORK.links), np.nan), SILENT)
    method.within(1.5, np.inf)
    method.routing()
    effects = SteeringRun(_NETWORK, _FLOWS, SteerSettings(), SILENT).effects
    master = WaypointMaster(effects, NO_POLICIES, SILENT)
    SmoothedMaster(master, master.relax(1)).relax(1)


def _tuning() -> None:
    # With no floor to stop at, and too many metrics to try them all, it has to anneal too.
    search_metrics(Basis(_NETWORK, _FLOWS), TuneSettings(max_metric=60_000, effort=0.01))


def _on_long_series() -> None:
    times_s = np.arange(_LONG_SAMPLES, dtype=np.float64) * 300
    series = Series(_FLOWS, times_s, np.linspace([7.0, 7.0], [14.0, 14.0], _LONG_SAMPLES))
    solve(_NETWORK, series, SolveSettings(goal="steer", protect=("links",), max_policies=1))


def _keeping_to_rules() -> None:
    ruled = tuple(replace(flow, max_delay_ms=1.5) for flow in _FLOWS)
    solve(_NETWORK, ruled, SolveSettings(goal="balance"))


def _replanning_by_era() -> None:
    plan = solve(_NETWORK, _FLOWS, replace(_BRIEFLY, algorithm="era"))
    replan(plan, 0, _NETWORK, _FLOWS[:1], algorithm="era")


STEPS = (
    _throughput,
    _assessing_and_estimating,
    _simulating,
    _balancing,
    _steering,
    _on_dense_meshes,
    _tuning,
    _on_long_series,
    _keeping_to_rules,
    _replanning_by_era,
)
