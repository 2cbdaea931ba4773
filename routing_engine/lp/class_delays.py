"""The duals of an LP that was solved for one class's delay after another."""

import numpy as np

from routing_engine.lp.solver import Face
from routing_engine.model.plan import Floats


class StagedDuals:
    """The `reduced_costs` of one solve for the sum of the stages' costs, at these `weights`.

    A stage's own duals prove nothing, as they count on the limits that the stages before it were
    kept at. With enough weight on those stages, nothing wants to leave them.
    """

    def __init__(self) -> None:
        self.weights = self.reduced_costs = np.empty(0)
        self._kept = np.empty(0, dtype=np.int64)

    def add(self, reduced_costs: Floats, face: Face) -> None:
        """Take in the next stage, which was solved within the faces of those before."""
        if len(self.weights):
            needed = -reduced_costs[self._kept] / self.reduced_costs[self._kept]
            weight = 1 + 2 * needed.max(initial=0)
            self.weights = weight * self.weights
            reduced_costs = reduced_costs + weight * self.reduced_costs
        self.weights, self.reduced_costs = np.append(self.weights, 1.0), reduced_costs
        self._kept = np.append(self._kept, face.places)
