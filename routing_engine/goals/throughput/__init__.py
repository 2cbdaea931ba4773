"""The paper's goal: it does not all fit, so what is carried, and at what delay?"""

from routing_engine.goals import landmarks
from routing_engine.goals.goal import Axis, Bound, Goal, Highlight, Landmark
from routing_engine.network import FlowSet, Topology
from routing_engine.plan import Plan
from routing_engine.progress import Monitor
from routing_engine.settings import SolveSettings

_CARRIED = Axis(
    "throughput_mbps",
    "Throughput",
    "Mbps",
    higher_is_better=True,
    target="at_least_mbps",
    target_label="Carry at least",
    unmet="No solution carries {wanted:g} Mbps; the most is {best:g} Mbps.",
    baseline_label="Offered",
)
_DELAY = Axis(
    "delay_ms",
    "Mean delay",
    "ms",
    higher_is_better=False,
    target="at_most_ms",
    target_label="Delay at most",
    unmet="No solution is within {wanted:g} ms; the least is {best:g} ms.",
)


def _plan(topology: Topology, flows: FlowSet, settings: SolveSettings, monitor: Monitor) -> Plan:
    # The solvers are slow to load, and reading a plan needs none of them.
    from routing_engine.goals.throughput.planner import plan_throughput

    return plan_throughput(topology, flows, settings, monitor)


def _check(settings: SolveSettings) -> None:
    from routing_engine.goals.throughput.era.objectives import extra_objectives

    extra_objectives(settings.objectives)


THROUGHPUT = Goal(
    name="throughput",
    title="Throughput against delay",
    question="Find the trade-off between throughput and delay for a set of flows.",
    headline="{x} at {y}",
    x=_CARRIED,
    y=_DELAY,
    landmarks=(
        Landmark("lowest-delay", "Lowest delay", landmarks.best_y),
        Landmark("knee", "Knee", landmarks.knee),
        Landmark("max-throughput", "Max throughput", landmarks.best_x),
    ),
    default_landmark="max-throughput",
    bound=Bound(
        "delay_bound_ms",
        claim_if_optimal="No routing over the candidate paths carries {x} with less delay.",
        claim="No routing over the candidate paths carries {x} in under {bound}.",
        short_claim="The delay is within {gap} of the least these paths allow.",
    ),
    highlights=(
        Highlight("best_throughput_mbps", "Best throughput", "max-throughput", _CARRIED),
        Highlight("delay_at_best_ms", "Delay there", "max-throughput", _DELAY),
        Highlight("lowest_delay_ms", "Lowest delay", "lowest-delay", _DELAY, listed=False),
    ),
    plan=_plan,
    check=_check,
)
