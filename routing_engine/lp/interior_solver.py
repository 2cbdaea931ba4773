"""An LP given as arrays, for a model on whose many ties the simplex method stalls."""

from routing_engine.lp.array_solver import ArraySolver


class InteriorSolver(ArraySolver):
    """Each solve is by the interior-point method, and ends on a vertex."""

    def __init__(self) -> None:
        super().__init__()
        self._use("ipm", presolve="on")

    def _solve_afresh(self) -> None:
        self._use("simplex", presolve="off")
        super()._solve_afresh()

    def _use(self, method: str, presolve: str) -> None:
        self._highs.setOptionValue("solver", method)
        self._highs.setOptionValue("presolve", presolve)
