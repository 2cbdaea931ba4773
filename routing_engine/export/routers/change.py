"""All that a solution changes on the routers: its metrics first, and then its policies."""

from collections.abc import Callable, Iterator

from routing_engine.errors import InputError
from routing_engine.export.figures import planned_cautions
from routing_engine.export.metrics.changes import MetricChanges, metrics_of
from routing_engine.export.metrics.files import MetricFiles
from routing_engine.export.metrics.order import MetricOrder, metric_order
from routing_engine.export.metrics.start import after_metrics, as_loaded, with_their_policies
from routing_engine.export.metrics.syntax import SYNTAXES
from routing_engine.export.rollout import Rollout
from routing_engine.export.routers.deployment import Deployment
from routing_engine.export.routers.iosxr import IOS_XR
from routing_engine.export.routers.junos import JUNOS
from routing_engine.export.routers.linux import LINUX
from routing_engine.model.network import Topology
from routing_engine.model.plan import Plan

DIALECTS = {"iosxr": IOS_XR, "junos": JUNOS, "linux": LINUX}
_NOTHING_TO_LOAD = "This solution changes no metric and no policy, so there is nothing to load."
_PORTS = "Ports are not in the configuration: the schedule lists them."


class RouterChange:
    """Either of `metrics` and `policies` is None where the solution leaves those as they are.

    `ordered` gives the `metric_order` on a network, for a caller that keeps those.
    """

    def __init__(
        self,
        plan: Plan,
        index: int,
        routers: str,
        rollout: Rollout,
        ordered: Callable[[Topology | None], MetricOrder] | None = None,
    ) -> None:
        if routers not in DIALECTS:
            raise InputError(f"routers: expected {', '.join(DIALECTS)}, not {routers!r}")
        self._plan, self._index, self._rollout = plan, index, as_loaded(plan, rollout)
        self.metrics: MetricFiles | None = None
        self.policies: Deployment | None = None
        dialect = DIALECTS[routers]
        if metrics_of(plan, index):
            network = with_their_policies(plan, self._rollout, dialect.weights)
            self.metrics = MetricFiles(
                MetricChanges(plan, index, network),
                lambda: ordered(network) if ordered else metric_order(plan, index, network),
                SYNTAXES[routers],
                rollout.igp,
            )
        if not plan.keeps_routing:
            planned, place, later = after_metrics(plan, index, self._rollout)
            self.policies = Deployment(planned, place, dialect, later)
        self.problems = [problem for part in self._parts for problem in part.problems]
        if not self._parts:
            self.problems.append(" ".join([_NOTHING_TO_LOAD, *self._ports()]))

    def left_to_operator(self) -> Iterator[str]:
        for part in self._parts:
            yield from part.left_to_operator()
        yield from self._ports()

    def warnings(self) -> list[str]:
        """The first of the cautions: those about the loads, and about the way back."""
        return list(dict.fromkeys(self._warnings()))

    def cautions(self) -> list[str]:
        others = (caution for part in self._parts for caution in part.cautions())
        return list(dict.fromkeys([*self._warnings(), *others]))

    def _warnings(self) -> Iterator[str]:
        if self.policies:
            yield from self.policies.warnings()
        else:
            yield from planned_cautions(self._plan, self._index)
            yield from self._rollout.cautions
            if self.metrics and self._rollout.earlier:
                yield (
                    "The steps are evaluated with the earlier solution's policies, which stay on "
                    "the routers. The metrics were planned with the policies in place, if any."
                )
        if self.metrics:
            yield from self.metrics.doubts()
            yield from self.metrics.warnings()

    @property
    def _parts(self) -> list[MetricFiles | Deployment]:
        return [part for part in (self.metrics, self.policies) if part]

    def _ports(self) -> list[str]:
        edits = self._plan.solutions[self._index].edits
        return [_PORTS] * any("capacity_mbps" in values for values in edits.values())
