"""Every flow follows the IGP, which reconverges after a failure."""

from collections.abc import Iterator

import numpy as np

from routing_engine.model.plan import Ints
from routing_engine.model.problem import Problem
from routing_engine.paths.igp import Igp
from routing_engine.routings.routes import NOTHING, Routes, Routing, Strands


class IgpRouting(Routing):
    def __init__(self, problem: Problem, igp: Igp) -> None:
        super().__init__(problem, igp)
        self._no_strands = Strands.along_igp(problem, NOTHING)

    def routes(self, down: Ints = NOTHING) -> Routes:
        on_igp, none = np.ones(len(self.problem.flows), dtype=bool), np.empty(0)
        return Routes(self.problem, self.igp, down, on_igp, self._no_strands, none, none)

    def _on(self, problem: Problem, igp: Igp) -> Routing:
        return IgpRouting(problem, igp)

    def notes(self) -> Iterator[str]:
        yield f"The IGP {self.describe_igp()}."
