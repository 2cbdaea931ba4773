"""The order in which to load a solution's metrics, with the loads after every step."""

from dataclasses import dataclass

from routing_engine.model.network import Topology
from routing_engine.model.plan import Plan

NOT_MODELLED = (
    "Every figure is for a network that has converged. Micro-loops while it does so are not "
    "modelled: turn on micro-loop avoidance, and let it converge after each router."
)


@dataclass(frozen=True)
class MetricEnd:
    """One direction of a circuit, whose metric is set at `router`.

    `busiest_utilisation` is that of the network once it is, with all before it done.
    """

    link: str
    router: str
    old_metric: float
    new_metric: float
    busiest_utilisation: float


@dataclass(frozen=True)
class MetricStep:
    """One circuit. `ends` are in the order in which to change them.

    The other figures are for when all are. `intact_utilisation` is the busiest link's with nothing
    failed. `warning` is empty unless the step, or its half, is worse than the start.
    """

    circuit: str
    ends: tuple[MetricEnd, ...]
    busiest_utilisation: float
    busiest_link: str
    intact_utilisation: float
    warning: str


@dataclass(frozen=True)
class MetricOrder:
    """Figures are the worst over the plan's samples and failures, of links not set aside.

    If it `is_exact`, no order has a lower `worst_utilisation`. The rollback is its reverse.
    """

    steps: tuple[MetricStep, ...]
    start_utilisation: float
    worst_utilisation: float
    is_exact: bool
    cautions: tuple[str, ...]


def metric_order(
    plan: Plan, index: int, network: Topology | None = None, quick: bool = False
) -> MetricOrder:
    """Return the changed metrics in the order that keeps the busiest link lowest on the way.

    `network` is today's, and by default the plan's own. To be `quick` on a large protected
    network, the steps are tried under the worst failures alone, and a caution says so.
    """
    # This loads Numba, which most exports do without.
    from routing_engine.export.metrics.stepping import Stepping

    return Stepping(plan, index, network, quick).order()
