"""One thread's copy of the routes in the critical cases, which the compiled search changes."""

import numpy as np

from routing_engine.goals.tune.circuits import Changes
from routing_engine.goals.tune.critical import CriticalCases
from routing_engine.goals.tune.kernel.arrays import FAR, TRAFFIC, WORK, Routes, Scratch
from routing_engine.goals.tune.kernel.rerouting import load_rows
from routing_engine.model.plan import Floats
from routing_engine.paths.dijkstra import grow_trees

# A move changes at most two circuits.
_LINKS_A_MOVE = 4
_NOISE = 1e-14


class Workspace:
    """`arrays` are the compiled functions' first arguments. `peaks` are those at the start."""

    def __init__(self, critical: CriticalCases, changes: Changes) -> None:
        self._critical, self._scoring = critical, critical.scoring()
        self.routes = self._route(changes)
        self._pad = self._scratch()
        self.arrays = critical.network, self.routes, self._scoring, critical.delay_limits, self._pad

    @property
    def work(self) -> int:
        """How much has been done here, in a measure that is the same on every machine."""
        return int(self._pad.tally[WORK])

    def order_cases(self) -> None:
        """Those in which the links that matter peak come first, so a bad move soon shows itself."""
        check, peaks = self._critical.check, self.routes.kept_peaks
        scores = check.link_scores(peaks.max(axis=0))
        weights = scores if check.ports else (scores / (scores.max() or 1)) ** 24
        by_case = np.bincount(peaks.argmax(axis=0), weights, len(peaks))
        self.routes.order[:] = np.argsort(-by_case, kind="stable")

    def _route(self, changes: Changes) -> Routes:
        critical, check = self._critical, self._critical.check
        cases, targets = len(critical.failures), critical.targets
        metrics = np.tile(check.circuits.metrics_after(changes), (cases, 1))
        nodes, links = len(critical.network.relays), metrics.shape[1]
        cells = np.zeros((cases, len(targets), nodes, TRAFFIC + critical.columns))
        is_hop = np.zeros((cases, len(targets), links), dtype=bool)
        loads_mbps = np.empty((cases, links, critical.columns))
        far, (via, order) = np.empty(cells.shape[1:3]), np.empty((2, *cells.shape[1:3]), np.int32)
        for case, failure in enumerate(critical.failures):
            metrics[case, list(check.failures[failure].down)] = np.inf
            grow_trees(targets, targets * 0 + case, far, via, order, critical.backwards, metrics)
            cells[case, :, :, FAR] = far
            cells[case, :, :, TRAFFIC:], loads_mbps[case] = critical.traffic(failure)
            own = metrics[case], cells[case], is_hop[case], order, loads_mbps[case]
            load_rows(critical.network, *own)
        chosen = np.zeros(len(check.circuits))
        chosen[[circuit for circuit, _ in changes]] = [metric for _, metric in changes]
        peaks = self._peaks(loads_mbps)
        self.peaks = peaks.max(axis=0)
        return Routes(
            chosen,
            metrics,
            cells.reshape(-1, *cells.shape[2:]),
            is_hop.reshape(-1, links),
            loads_mbps,
            loads_mbps.copy(),
            peaks,
            peaks.copy(),
            np.arange(cases),
            float(loads_mbps.max(initial=0) * _NOISE),
        )

    def _peaks(self, loads_mbps: Floats) -> Floats:
        data_mbps, acks_mbps = np.split(loads_mbps, [self._scoring.samples], axis=2)
        if acks_mbps.size:
            reversal = self._critical.check.evaluator.problem.reversal
            data_mbps = data_mbps + [reversal @ own for own in acks_mbps]
        return data_mbps.max(axis=2) * self._scoring.per_mbps

    def _scratch(self) -> Scratch:
        (rows, nodes, fields), links = self.routes.cells.shape, self.routes.metrics.shape[1]
        room = _LINKS_A_MOVE * rows * nodes  # reserved, and hardly any of it ever used
        return Scratch(
            tally=np.zeros(3, np.int64),
            saved_places=np.empty((room, 3), np.uint32),
            saved_cells=np.empty((room, fields)),
            marks=np.zeros(nodes, np.uint8),
            touched=np.empty(2 * nodes, np.uint32),
            stranded=np.empty(nodes, np.uint32),
            hops_lost=np.zeros(nodes, np.int64),
            queue_keys=np.empty(links + nodes),
            queue_nodes=np.empty(links + nodes, np.uint32),
            arriving_mbps=np.zeros((nodes, fields - TRAFFIC)),
            slowest_ms=np.empty((len(self._critical.targets), nodes)),
            worst=np.empty(links),
            circuits=np.zeros(2, np.int64),
            metrics=np.zeros(2),
        )
