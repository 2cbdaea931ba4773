"""The best sets of changes so far. Each has had the full check."""

from routing_engine.goals.tune.circuits import Changes
from routing_engine.goals.tune.critical import CriticalCases
from routing_engine.goals.tune.full_check import FullCheck, Point
from routing_engine.goals.tune.workspace import Workspace

# Scores that differ by less are one score, less the rounding of a sum.
BETTER = 1 - 1e-8


class Front:
    def __init__(self, check: FullCheck) -> None:
        self.check, self.critical = check, CriticalCases(check)
        self._best = {0: check.today}

    @property
    def points(self) -> tuple[Point, ...]:
        """Those that do better than any with fewer changes."""
        points = [self._best[0]]
        for _, point in sorted(self._best.items()):
            if point.score < points[-1].score * BETTER:
                points.append(point)
        return tuple(points)

    def best(self, count: int) -> Point:
        """With no more changes than this."""
        return [point for point in self.points if point.count <= count][-1]

    def offer(self, changes: Changes, wins_ties: bool = False) -> bool:
        """Keep it if it is the best of its size. Return whether it showed new critical cases."""
        point = self.check.point(changes)
        rival = self._best.get(point.count)
        margin = 1 + 1e-12 if wins_ties else BETTER
        if self.check.allows(point) and (not rival or point.score < rival.score * margin):
            self._best[point.count] = point
        if not self.critical.lacks_any_of(point):
            return False
        return self.critical.learn(point, Workspace(self.critical, changes).peaks)
