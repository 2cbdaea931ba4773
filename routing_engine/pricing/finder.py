"""The pricing problem: each flow's cheapest path, of any or of its candidates."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from routing_engine.model.path_table import NO_STEP, links_of
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.problem import Problem

NO_PATH = NO_STEP


@dataclass(frozen=True, eq=False)
class Search:
    """The cheapest paths of a run of groups. `distance` is infinite where there is none.

    `carry` takes a rate for each flow. It returns the groups' data on each link, and a function
    that gives what the finder needs to recall the nth group's paths. `links_of` takes places
    among these flows. It returns their paths' links, end to end, and how many each has.
    """

    groups: slice
    flows: slice
    distance: Floats
    carry: Callable[[Floats], tuple[sparse.csr_array, Callable[[int], np.ndarray]]]
    links_of: Callable[[Ints], tuple[np.ndarray, Ints]] | None = None


@dataclass(frozen=True, eq=False)
class PathRates:
    """The rates that flows send on paths. Flows are the problem's; paths are a finder's."""

    flows: np.ndarray
    paths: np.ndarray
    rates_mbps: Floats


class PathFinder(ABC):
    """Finds every flow's cheapest path. One search serves a group: a source's flows of one kind.

    Flows are of one kind if their class and their acknowledgements are alike, and those of a group
    are also of one `batch`. Here they stand in the groups' order, which is by rising batch.

    Group g is `flows[group_start[g]:group_start[g + 1]]`, at `ack_ratios[group_kind[g]]` and of
    the class `kind_rank[group_kind[g]]`.
    """

    def __init__(self, problem: Problem, routed: np.ndarray, batch: Ints | int = 0) -> None:
        self.problem = problem
        ratios, ratio = np.unique(problem.flow_ack_ratio, return_inverse=True)
        kinds, self.flow_kind = np.unique(
            problem.class_rank * len(ratios) + ratio, return_inverse=True
        )
        self.kind_rank, self.ack_ratios = kinds // len(ratios), ratios[kinds % len(ratios)]
        node_count = len(problem.topology.nodes)
        key = (batch * node_count + problem.flow_ends[0]) * len(kinds) + self.flow_kind
        self.flows = np.flatnonzero(routed)[np.argsort(key[routed], kind="stable")]
        keys, first = np.unique(key[self.flows], return_index=True)
        self.group_start = np.append(first, len(self.flows))
        places, self.group_kind = np.divmod(keys, len(kinds))
        self.group_batch, self.group_source = np.divmod(places, node_count)

    def link_costs(self, delay_weight: float | Floats, link_prices: Floats) -> Floats:
        """What 1 Mbps pays on each link, its acknowledgements included: a row for each kind.

        The weight is for all kinds, or there is one for each.
        """
        back = self.problem.reversal.T @ link_prices
        own = np.reshape(delay_weight, (-1, 1)) * self.problem.link_delay_ms + link_prices
        return own + self.ack_ratios[:, None] * back

    def least_costs(self, delay_weight: float | Floats, link_prices: Floats) -> Floats:
        """What 1 Mbps of each of the problem's flows pays at least; infinite with no path."""
        costs = np.full(len(self.problem.flows), np.inf)
        for search in self.search(self.link_costs(delay_weight, link_prices)):
            costs[self.flows[search.flows]] = search.distance
        return costs

    def distances(self, delay_weight: float | Floats, link_prices: Floats) -> Floats:
        """As `least_costs`, with 0 where there is no path."""
        return np.nan_to_num(self.least_costs(delay_weight, link_prices), posinf=0)

    def tolls(self, cost: float) -> Floats:
        """Link prices at which any path that this finder refuses would cost at least this much."""
        return np.zeros(len(self.problem.topology.links))

    def crossings(self, paths: np.ndarray) -> sparse.csc_array:
        """Links by these paths: 1 where the path crosses the link. `NO_PATH` crosses none."""
        links, starts = links_of(*self._steps(paths))
        shape = (len(self.problem.topology.links), len(paths))
        return sparse.csc_array((np.ones(len(links)), links, starts), shape=shape)

    @abstractmethod
    def search(self, link_costs: Floats) -> Iterator[Search]:
        """Find every flow's cheapest path, for a run of groups at a time."""

    @abstractmethod
    def paths(self, group: int, recalled: np.ndarray) -> np.ndarray:
        """Return the path of each of a group's flows."""

    @abstractmethod
    def _steps(self, paths: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return these paths' last steps, and every step's link and the step before it."""
