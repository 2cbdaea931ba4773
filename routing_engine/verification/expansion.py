"""Whether a schedule of ports keeps every quarter under the threshold, with none to spare."""

from collections.abc import Iterator

import numpy as np

from routing_engine.model.failures import single_failures
from routing_engine.model.plan import Floats, Solution
from routing_engine.verification.claims import Unchecked, above, misstated, within
from routing_engine.verification.cut_off import cut_off_faults, cut_off_mbps
from routing_engine.verification.enumeration import Enumeration, optimum_claims
from routing_engine.verification.kept_routing import DIGITS, KeptRouting
from routing_engine.verification.policy_bounds import floor_faults
from routing_engine.verification.policy_floors import UnsoundProofError
from routing_engine.verification.port_bounds import proven_cost
from routing_engine.verification.ports import Ports
from routing_engine.verification.purchases import ports_by_quarter, purchase_faults

ENTRIES = ("bound", "cost_proof", "cut_off", "over_threshold")
FIGURES = ("cost", "ports", "first_quarter", "cost_bound")

_SPARES = Unchecked(
    "figures.cost and figures.proven: the ports are enough, but a spare member of a bundle might "
    "have saved more elsewhere."
)


class ExpansionCheck:
    """A `fragile` bundle goes down with one member, unless it is given a port.

    The arrays of loads and `bought` are by solution, quarter and link.
    """

    def __init__(self, kept: KeptRouting) -> None:
        self._kept, self._plan, steered = kept, kept.plan, kept.steered
        topology, protect = kept.plan.topology, steered.settings.protect
        self._ports = ports = Ports(steered)
        whole = {x.key for x in single_failures(topology, set(protect) - {"members"})}
        self._whole = whole | {""}
        self._fragile = {
            key: topology.link_index[failure.id]
            for key, failure in steered.failures.items()
            if failure.down and key not in whole and "links" not in protect
        }
        self._bought = np.array([ports_by_quarter(topology, ports, x) for x in kept.plan.solutions])
        self._lost_mbps = cut_off_mbps(steered)
        # As the ports come, and with all of them in place.
        self._worst_mbps, self._final_mbps = np.zeros((2, *self._bought.shape))
        self._highest = np.zeros((len(steered.failures), *kept.metrics.shape))
        for highest, (key, failure) in zip(self._highest, steered.failures.items(), strict=True):
            if failure.down or not key:
                loads_mbps = self._loads_mbps(failure.down)
                self._take(key, loads_mbps[1:])
            else:
                loads_mbps = self._intact_mbps
            if not key:
                self._intact_mbps: Floats = loads_mbps
            highest[:] = loads_mbps.max(axis=1) * steered.per_mbps(key)

    def findings(self) -> Iterator[str]:
        plan, kept, ports = self._plan, self._kept, self._ports
        if not ports.threshold:
            yield "settings: target_utilisation is missing, so the ports are held to nothing"
            return
        ceilings = kept.rules.ceilings(kept.steered.held, self._highest[:, 0])
        for index, solution in enumerate(plan.solutions):
            for faults in (
                purchase_faults(plan.topology, ports, solution, self._bought[index]),
                kept.rules.ceiling_faults(self._highest[:, index + 1], ceilings),
                self._load_faults(index, solution),
                self._spare_findings(index),
            ):
                yield from within(f"solution {index}", faults)
        yield from within("report", cut_off_faults(kept.steered, self._unmended_mbps()))
        yield from within("report", self._over_threshold_findings())
        try:
            bound = proven_cost(kept.steered, ports, self._whole)
        except UnsoundProofError as error:
            yield f"report: cost_proof: {error}"
            return
        yield from self._bound_faults(bound)
        yield from self._optimum_findings(bound)

    def _loads_mbps(self, down: tuple[int, ...]) -> Floats:
        """By set of metrics, quarter and link. Traffic that grows alike is routed once."""
        kept, growth = self._kept, self._ports.growth
        if growth.size and not np.ptp(growth, axis=1).any():
            return kept.rerouting.loads_mbps(kept.metrics, down) * growth[:, :1]
        return kept.rerouting.loads_mbps(kept.metrics, down, growth)

    def _take(self, key: str, loads_mbps: Floats) -> None:
        happens = np.ones((*self._bought.shape[:2], 1), dtype=bool)
        if key in self._fragile:
            happens[:, :, 0] = self._bought[:, :, self._fragile[key]] == 0
        np.maximum(self._worst_mbps, loads_mbps * happens, out=self._worst_mbps)
        np.maximum(self._final_mbps, loads_mbps * happens[:, -1:], out=self._final_mbps)

    def _utilisations(self, index: int, fewer: int = 0) -> Floats:
        """By quarter and link, with so many fewer ports on each that has any."""
        bought, loads_mbps = np.maximum(self._bought[index] - fewer, 0), self._worst_mbps[index]
        return self._ports.utilisations(bought, loads_mbps, self._intact_mbps[index + 1])

    def _peaks(self, index: int) -> Floats:
        loads_mbps = self._final_mbps[index], self._intact_mbps[index + 1]
        highest_mbps = (each.max(axis=0) for each in loads_mbps)
        return self._ports.utilisations(self._bought[index, -1], *highest_mbps)

    def _load_faults(self, index: int, solution: Solution) -> Iterator[str]:
        utilisations = self._utilisations(index)
        is_over = self._ports.is_over(utilisations)
        for link in np.flatnonzero(is_over.any(axis=0)):
            quarter, name = is_over[:, link].argmax(), self._plan.topology.links[link].id
            yield (
                f"link {name} is at {utilisations[quarter, link]:.9g} in quarter {quarter}, "
                f"over the threshold of {self._ports.threshold:g}"
            )
        if solution.peaks is None or not np.allclose(
            solution.peaks, self._peaks(index), DIGITS, 1e-12
        ):
            yield "peaks are not the links' worst utilisations in any quarter, with all its ports"

    def _spare_findings(self, index: int) -> Iterator[str]:
        """With one port fewer, a circuit has to pass the threshold in the quarter of a purchase."""
        ports, bought = self._ports, self._bought[index]
        is_short = ports.is_over(self._utilisations(index, fewer=1), rounding=0)
        is_needed = is_short | is_short[:, ports.back]
        for key, link in self._fragile.items():
            if self._lost_mbps.get(key):
                is_needed[0, [link, ports.back[link]]] |= bought[0, link] == 1
        is_spare = (np.diff(bought, axis=0, prepend=0) > 0) & ~is_needed & ports.first
        if self._fragile and is_spare.any():
            yield _SPARES
            return
        for quarter, link in np.argwhere(is_spare):
            name = self._plan.topology.links[link].id
            yield f"link {name} is given more ports than it needs in quarter {quarter}"

    def _unmended_mbps(self) -> dict[str, float]:
        """A bundle's loss is tried as its circuit's, where those are tried."""
        is_spared = self._bought[:, 0].min(axis=0) > 0
        return {
            key: mbps
            for key, mbps in self._lost_mbps.items()
            if key in self._whole or (key in self._fragile and not is_spared[self._fragile[key]])
        }

    def _over_threshold_findings(self) -> Iterator[str]:
        stated, links = self._plan.report.get("over_threshold", {}), self._plan.topology.links
        if 0 not in self._kept.counts and self._kept.steered.held.any():
            yield Unchecked("report.over_threshold: it rests on a solution that is not here.")
            return
        peaks = self._peaks(int(np.argmin(self._kept.counts)))
        is_over = self._kept.steered.held & (peaks > self._ports.threshold * (1 + 1e-9))
        over = {links[link].id: peaks[link] for link in np.flatnonzero(is_over)}
        if over.keys() != stated.keys():
            yield "over_threshold does not name the set-aside links that pass the threshold"
            return
        for link, peak in over.items():
            yield from misstated(f"over_threshold: {link}", stated[link], peak, "the loads", DIGITS)

    def _bound_faults(self, bound: float) -> Iterator[str]:
        for index, solution in enumerate(self._plan.solutions):
            if (stated := solution.figures.get("cost_bound")) is not None:
                yield from within(f"solution {index}", floor_faults("cost_bound", stated, bound))
        for _, stated in self._plan.report.get("bound", ()):
            yield from within("report", floor_faults("bound", stated, bound))

    def _optimum_findings(self, bound: float) -> Iterator[str]:
        """With no change, ports that have none to spare are the least."""
        kept, ports = self._kept, self._ports
        costs = self._bought[:, -1] @ (ports.price * ports.first) + ports.circuit_cost.sum()
        claims = [x for x in optimum_claims(kept, costs, bound) if above(x.score, bound)]
        if not ports.loses_members:
            # A load is a sum of exponentials in time, so is highest at the start or at the end.
            factors = np.unique(ports.growth[[0, -1]], axis=0)
            if (factors[-1] >= factors[0]).all():
                factors = factors[-1:]
            yield from Enumeration(kept, ports.cost, self._highest[:, 0], factors).findings(claims)
        elif self._fragile and claims:
            yield _SPARES
        elif any(claim.changes for claim in claims):
            yield Unchecked(
                "figures.proven and report.changes_settled: other metrics are not tried again "
                "where members may be lost."
            )
