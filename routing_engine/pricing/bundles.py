"""The master's columns. A bundle is one routing of one group's flows, each on a single path."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np
from scipy import sparse

from routing_engine.model.plan import Floats, Ints
from routing_engine.pricing.finder import PathFinder

# With no weight on delay most links are free. This much of it, as a share of the dearest link's
# price, keeps the paths short without changing which are cheapest.
_TIE_BREAK = 1e-9


@dataclass(frozen=True, eq=False)
class LinkDuals:
    """The master's dual values, which set the link costs of the pricing problem.

    They are what 1 Mbps pays for each ms of delay and on each link, and earns from each total.
    """

    delay_weight: float
    link_prices: Floats
    rewards: Floats

    def towards(self, other: "LinkDuals", share: float) -> "LinkDuals":
        """Return the duals that lie this share of the way from these to the other's."""
        return LinkDuals(
            self.delay_weight,
            self.link_prices + share * (other.link_prices - self.link_prices),
            self.rewards + share * (other.rewards - self.rewards),
        )


@dataclass(frozen=True, eq=False)
class Traffic:
    """Each flow sends from its least to its most. A row of `totals` marks flows to be summed.

    After those totals come the costs of the problem's first `timed_classes`, as rate times delay.
    """

    least_mbps: Floats
    most_mbps: Floats
    totals: np.ndarray
    timed_classes: int = 0

    def of_flows(self, flows: Ints | slice) -> "Traffic":
        own = self.least_mbps[flows], self.most_mbps[flows], self.totals[:, flows]
        return Traffic(*own, self.timed_classes)

    def class_costs(self, ranks: Ints, costs: Floats) -> Floats:
        """A row for each timed class, with those of the costs that are of its rank."""
        return (ranks == np.arange(self.timed_classes)[:, None]) * costs


class Recall(NamedTuple):
    """What gives a bundle's paths again, and which of its flows send their most."""

    paths: np.ndarray
    at_most: np.ndarray


@dataclass(frozen=True, eq=False)
class Bundles:
    """A row for each. `cost` is rate times delay, and `loads_mbps` includes acknowledgements."""

    group: Ints
    cost: Floats
    totals_mbps: Floats
    loads_mbps: sparse.csr_array
    recall: np.ndarray

    def __len__(self) -> int:
        return len(self.group)

    def __getitem__(self, rows: Ints) -> "Bundles":
        return Bundles(*(getattr(self, field.name)[rows] for field in fields(self)))

    @staticmethod
    def stacked(parts: Sequence["Bundles"]) -> "Bundles":
        return Bundles(
            np.concatenate([part.group for part in parts]),
            np.concatenate([part.cost for part in parts]),
            np.concatenate([part.totals_mbps for part in parts]),
            sparse.vstack([part.loads_mbps for part in parts], format="csr"),
            np.concatenate([part.recall for part in parts]),
        )

    def charges(self, duals: LinkDuals) -> Floats:
        """What each bundle pays at these duals, less what it earns."""
        paid = duals.delay_weight * self.cost + self.loads_mbps @ duals.link_prices
        return paid - self.totals_mbps @ duals.rewards


def cheapest_bundles(finder: PathFinder, traffic: Traffic, duals: LinkDuals) -> Bundles:
    """Each group's cheapest bundle. `traffic` is in the finder's order of flows."""
    return Bundles.stacked(list(_cheapest(finder, traffic, duals)))


def _cheapest(finder: PathFinder, traffic: Traffic, duals: LinkDuals) -> Iterator[Bundles]:
    problem = finder.problem
    rewards, for_delay = np.split(duals.rewards, [len(traffic.totals)])
    dearest = duals.link_prices.max(initial=0) or rewards.max(initial=0) or 1.0
    weights = duals.delay_weight - for_delay @ traffic.class_costs(finder.kind_rank, np.ones(1))
    tie_break = _TIE_BREAK * dearest / (problem.link_delay_ms.max() or 1.0)
    weights = np.where(weights > 0, weights, tie_break)
    for search in finder.search(finder.link_costs(weights, duals.link_prices)):
        own = traffic.of_flows(search.flows)
        at_most = search.distance < rewards @ own.totals
        sent_mbps = np.where(at_most, own.most_mbps, own.least_mbps)
        loads_mbps, recall_paths = search.carry(sent_mbps)
        cost = loads_mbps @ problem.link_delay_ms
        ack_ratios = finder.ack_ratios[finder.group_kind[search.groups]]
        if ack_ratios.any():
            acks_mbps = sparse.diags_array(ack_ratios) @ loads_mbps @ problem.reversal.T
            loads_mbps = loads_mbps + acks_mbps
        groups = np.arange(search.groups.start, search.groups.stop)
        start = finder.group_start[groups[0] : groups[-1] + 2] - search.flows.start
        recall = np.empty(len(groups), dtype=object)
        for place in range(len(groups)):
            full = at_most[start[place] : start[place + 1]].copy()
            recall[place] = Recall(recall_paths(place), full)
        totals_mbps = np.add.reduceat(own.totals * sent_mbps, start[:-1], axis=1)
        class_costs = traffic.class_costs(finder.kind_rank[finder.group_kind[groups]], cost)
        yield Bundles(groups, cost, np.vstack([totals_mbps, class_costs]).T, loads_mbps, recall)
