"""Single measurements. Each is a value whose `repr` holds all that decides its result."""

import json
import time
from dataclasses import dataclass
from typing import Protocol

from operator_ui.reproduction.cases import Case
from routing_engine.choice import max_throughput
from routing_engine.export import solution_json
from routing_engine.goals.throughput import THROUGHPUT
from routing_engine.goals.throughput.optimisers import optimise
from routing_engine.goals.throughput.planner import build_problem
from routing_engine.goals.throughput.terms import (
    PAPER_GENERATIONS,
    PAPER_POPULATION,
    ThroughputSettings,
)
from routing_engine.goals.throughput.unconstrained import unconstrained_throughput_mbps
from routing_engine.model.records import Record
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.storage.plan_file import plan_from_record
from routing_engine.support.progress import SILENT
from simulation.run import simulate
from simulation.settings import SimulationSettings


class Task(Protocol):
    @property
    def needs(self) -> "Task | None":
        """The task whose result `run` is given."""

    @property
    def effort(self) -> float:
        """Rough seconds, to order the work and to tell how much is left."""

    def run(self, *needed: Record) -> Record: ...


@dataclass(frozen=True)
class Solve:
    """With `keep_plan`, the result also has the highest-throughput solution, to simulate."""

    case: Case
    settings: SolveSettings
    keep_plan: bool
    needs = None

    @property
    def effort(self) -> float:
        chromosomes = (self.settings.population or 0) * (self.settings.generations or 0)
        evolution = chromosomes / (PAPER_POPULATION * PAPER_GENERATIONS)
        return self.case.flow_count * (0.0001 * self.settings.k + 0.025 * evolution)

    def run(self, *needed: Record) -> Record:
        topology, flows = self.case.build()
        result: Record = {}
        if self.settings.is_baseline:
            plan = solve(topology, flows, self.settings)
        else:
            # In two steps, to time the optimiser without the search for paths.
            settings = THROUGHPUT.typed(self.settings)
            problem = build_problem(topology, flows, settings)
            started = time.process_time()
            plan = optimise(problem, settings, SILENT)
            result |= {
                "cpu_seconds": time.process_time() - started,
                "variables": problem.path_count,
            }
        best = max_throughput(plan)
        result["throughput_mbps"] = plan.solutions[best].throughput_mbps
        result["delay_ms"] = plan.solutions[best].delay_ms
        if self.keep_plan:
            result["plan"] = solution_json(plan, best)
            result["front"] = [[s.throughput_mbps, s.delay_ms] for s in plan.solutions]
            result["convergence"] = plan.report.get("convergence", [])
        return result


@dataclass(frozen=True)
class Unconstrained:
    """The most that the network can carry over any paths."""

    case: Case
    needs = None
    effort = 0.1

    def run(self, *needed: Record) -> Record:
        topology, flows = self.case.build()
        most_mbps = unconstrained_throughput_mbps(topology, flows, ThroughputSettings())
        demand_mbps = sum(flow.demand_mbps for flow in flows)
        return {"throughput_mbps": most_mbps, "carried_share": most_mbps / demand_mbps}


@dataclass(frozen=True)
class Simulation:
    needs: Solve
    settings: SimulationSettings

    @property
    def effort(self) -> float:
        return 0.0015 * self.needs.case.flow_count * self.settings.seconds

    def run(self, *needed: Record) -> Record:
        result = simulate(plan_from_record(json.loads(needed[0]["plan"])), 0, self.settings)
        flows = result.flows
        return {
            "goodput_mbps": result.total_goodput_mbps,
            "delay_ms": result.mean_delay_ms,
            "dropped_share": result.packets.dropped / (result.packets.sent or 1),
            "flow_goodputs_mbps": [flow.goodput_mbps for flow in flows],
            "flow_delays_ms": [flow.delay_ms for flow in flows if flow.delay_ms is not None],
            "satisfactions": [flow.satisfaction for flow in flows if flow.satisfaction is not None],
        }
