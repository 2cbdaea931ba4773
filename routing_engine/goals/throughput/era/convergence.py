"""How far the front has come, and when to stop."""

import moocore
import numpy as np
from deap import tools
from scipy.spatial import KDTree

from routing_engine.model.plan import Floats
from routing_engine.model.problem import Problem

_PATIENCE = 25
_WORTHWHILE_GAIN = 1e-4


class Convergence:
    """Objectives are normalised as in the paper: by total demand, and by the slowest path."""

    def __init__(self, problem: Problem) -> None:
        self.logbook = tools.Logbook()
        self._scale = np.array([problem.demand_mbps.sum(), problem.path_delay_ms.max() or 1.0])
        self._previous: Floats | None = None
        self._volumes: list[float] = []

    def record(self, front_scores: Floats) -> dict[str, float]:
        front = front_scores[:, :2] / self._scale
        figures = {
            "hypervolume": float(moocore.hypervolume(front, ref=[0, 1])),
            "front_distance": front_distance(
                front if self._previous is None else self._previous, front
            ),
        }
        self.logbook.record(generation=len(self.logbook), **figures)
        self._previous = front
        self._volumes.append(figures["hypervolume"])
        return figures

    def stalled(self) -> bool:
        """True once the best hypervolume has barely risen for a while."""
        earlier = self._volumes[:-_PATIENCE]
        return bool(earlier) and max(self._volumes) <= max(earlier) * (1 + _WORTHWHILE_GAIN)


def front_distance(front: Floats, other: Floats) -> float:
    """Eq 20: the mean distance from each point of `front` to its nearest in `other`."""
    return float(KDTree(other, compact_nodes=False, balanced_tree=False).query(front)[0].mean())
