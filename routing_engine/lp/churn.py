"""The routing program with one more variable: the running traffic that stays where it is."""

import numpy as np
import pulp

from routing_engine.lp.formulation import Formulation
from routing_engine.model.plan import Floats
from routing_engine.model.problem import Problem


class ChurnModel(Formulation):
    def __init__(self, problem: Problem, running_rates_mbps: Floats) -> None:
        super().__init__(problem)
        on_paths = []
        for path in np.flatnonzero(running_rates_mbps).tolist():
            on_paths.append(self.variable(f"staying_{path}"))
            on_paths[-1].bounds(0, running_rates_mbps[path])
            self.require(f"stays_{path}", on_paths[-1] <= self.rates[path])
        self.staying = self.variable("staying")
        self.require("stays", pulp.lpSum(on_paths) == self.staying)
