"""The most that each link is asked to carry in each quarter, under one set of metrics."""

from collections.abc import Iterator, Sequence

import numpy as np

from routing_engine.evaluation.evaluator import Evaluator
from routing_engine.model.basis import Basis
from routing_engine.model.decision import Decision
from routing_engine.model.failures import NO_FAILURE, Failure, single_failures
from routing_engine.model.growth import Growth
from routing_engine.model.link_edits import LinkEdits
from routing_engine.model.plan import Floats, Ints
from routing_engine.support.progress import Monitor

# Quarters are routed side by side, as samples are, while their demands are no more than this.
_VALUES_AT_ONCE = 4_000_000


class PeakLoads:
    """No route depends on a capacity, so these hold whatever ports are added.

    Each array of loads has a row for each quarter and a column for each link. `intact_mbps` is
    with nothing down, and `worst_mbps` over all the `failures`, of which the first is none.
    `without_bundle_mbps` has the loads without each bundle that one member's loss takes down, by
    its link's id. They are kept apart, as one more member keeps it up.

    `worst_case` has the failure, the sample and the quarter of each link's highest `worst_mbps`.
    `cut_off_mbps` is the most of today's traffic that has no path because of each failure, beyond
    a failed node's own.
    """

    def __init__(
        self,
        basis: Basis,
        metrics: LinkEdits,
        protect: Sequence[str],
        growth: Growth,
        monitor: Monitor,
    ) -> None:
        topology, links = basis.topology, len(basis.topology.links)
        whole = [kind for kind in protect if kind != "members"]
        self.failures = [NO_FAILURE, *single_failures(topology, whole)]
        may_go = "members" in protect and "links" not in protect
        bundles = [each for each in single_failures(topology, ["members"] * may_go) if each.down]
        self.intact_mbps, self.worst_mbps = np.zeros((2, growth.quarters + 1, links))
        self.without_bundle_mbps = {each.id: np.zeros_like(self.worst_mbps) for each in bundles}
        self.worst_case = np.zeros((links, 3), dtype=np.int64)
        self.cut_off_mbps: dict[Failure, float] = {}
        tried = [*self.failures, *bundles]
        today = Evaluator.of(basis, Decision(edits=metrics), len(tried) > 1)
        for quarters, scales, evaluator in _by_quarters(today, growth):
            for at, found in enumerate(evaluator.each((x.scenario for x in tried), monitor)):
                loads_mbps = found.loads_mbps.reshape(links, -1, len(basis.demands_mbps))
                peaks_mbps = loads_mbps.max(axis=2).T * scales[:, None]
                if at == 0:
                    self.intact_mbps[quarters] = peaks_mbps
                if at < len(self.failures):
                    self._raise_worst(at, quarters, peaks_mbps, loads_mbps.argmax(axis=2).T)
                else:
                    self.without_bundle_mbps[tried[at].id][quarters] = peaks_mbps
                if quarters[0] == 0 and (lost_mbps := today.newly_cut_off_mbps(found)):
                    self.cut_off_mbps[tried[at]] = lost_mbps

    def _raise_worst(self, failure: int, quarters: Ints, peaks_mbps: Floats, samples: Ints) -> None:
        higher = np.flatnonzero(peaks_mbps.max(axis=0) > self.worst_mbps.max(axis=0))
        when = peaks_mbps[:, higher].argmax(axis=0)
        sample = np.broadcast_to(samples, peaks_mbps.shape)[when, higher]
        self.worst_case[higher] = np.transpose(np.broadcast_arrays(failure, sample, quarters[when]))
        self.worst_mbps[quarters] = np.maximum(self.worst_mbps[quarters], peaks_mbps)


def _by_quarters(today: Evaluator, growth: Growth) -> Iterator[tuple[Ints, Floats, Evaluator]]:
    """Yield some quarters, a factor on the loads of each, and an evaluator.

    It has their samples one quarter after another, or today's alone if all traffic grows alike.
    """
    flows, quarters = today.problem.flows, np.arange(growth.quarters + 1)
    if growth.is_even:
        yield quarters, np.array([growth.factor(quarter) for quarter in quarters.tolist()]), today
        return
    size = max(1, _VALUES_AT_ONCE // max(today.demands_mbps.size, 1))
    for some in np.split(quarters, range(size, len(quarters), size)):
        demands_mbps = np.vstack([today.demands_mbps * growth.factors(flows, at) for at in some])
        yield some, np.ones(len(some)), Evaluator(today.problem, today.routing, demands_mbps)
