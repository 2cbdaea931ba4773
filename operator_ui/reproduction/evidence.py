"""Which of the paper's claims can be judged on the user's own traffic, and why not the others."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from operator_ui.reproduction.cases import Case
from operator_ui.reproduction.claims import CLAIMS, Claim, Needs
from operator_ui.reproduction.design import FULL, PAPER_K
from operator_ui.reproduction.experiment import LP, OSPF, Experiment
from operator_ui.reproduction.own_traffic import OwnTraffic
from operator_ui.reproduction.runner import Runner
from routing_engine import analysis
from routing_engine.choice import max_throughput
from routing_engine.errors import InputError
from routing_engine.evaluation.cautions import OVERLOADED_ABOVE
from routing_engine.model.records import Record
from routing_engine.solve import solve
from routing_engine.support.wording import percent
from simulation.scaling import is_coarse
from simulation.settings import SimulationSettings
from simulation.sources import find_sources
from simulation.workload import estimate

_ALL_OF_IT = 0.999
# A shorter simulation needs less scaling down.
_SECONDS = (FULL.seconds, 30.0)


@dataclass(frozen=True)
class Survey:
    """How hard one flow set presses on its network, and how far it has to be scaled to simulate."""

    case: Case
    needs = None
    effort = 1.0

    def run(self, *needed: Record) -> Record:
        topology, flows = self.case.build()
        ospf = solve(topology, flows, OSPF.solver)
        if not (reachable_mbps := ospf.solutions[0].throughput_mbps):
            raise InputError("--flows: no flow has a path")
        shortest, lp = (solve(topology, flows, replace(LP.solver, k=k)) for k in (1, PAPER_K))
        index = max_throughput(lp)
        # The quick form takes the full one's scale, and so is as much shorter as its simulations.
        for seconds in _SECONDS:
            settings = SimulationSettings(seconds=seconds)
            scale = estimate(lp, index, settings, ospf).suggested_scale_down
            if not (coarse := scale > 1 and is_coarse(find_sources(lp, index, settings), scale)):
                break
        return {
            "ospf_utilisation": float(analysis.link_utilisations(ospf, ospf.solutions[0]).max()),
            "shortest_share": shortest.solutions[-1].throughput_mbps / reachable_mbps,
            "lp_share": lp.solutions[index].throughput_mbps / reachable_mbps,
            "split_flows": analysis.split_flows(lp, lp.solutions[index]),
            "scale_down": scale,
            "is_coarse": coarse,
            "seconds": seconds,
        }


@dataclass(frozen=True)
class Evidence:
    """The traffic, and a survey of each of its flow sets."""

    own: OwnTraffic
    surveys: tuple[Record, ...]

    @classmethod
    def gathered(cls, own: OwnTraffic, experiment: Experiment, runner: Runner) -> "Evidence":
        """`experiment` may have fitted capacities. The evidence's own is scaled to simulate."""
        tasks = [Survey(case) for case in experiment.heaviest_cases()]
        runner.run("Looking at the traffic", tasks)
        surveys = tuple(runner.results[task] for task in tasks)
        seconds = min(each["seconds"] for each in surveys)
        scale_down = max(each["scale_down"] for each in surveys if each["seconds"] == seconds)
        design = replace(experiment.design, seconds=min(seconds, experiment.design.seconds))
        scaled = replace(experiment, design=design, scale_down=scale_down)
        return cls(replace(own, experiment=scaled), surveys)

    @property
    def summary(self) -> str:
        count = sum(not self.obstacle(claim) for claim in CLAIMS)
        return (
            f"{count or 'None'} of the paper’s {len(CLAIMS)} claims can be judged on this traffic."
        )

    def obstacle(self, claim: Claim) -> str | None:
        """Why a verdict on this claim would mean nothing here."""
        return next((why for need, why in self._lacking() if need in claim.needs), None)

    def _lacking(self) -> Iterator[tuple[Needs, str]]:
        """One flow set that has what a claim needs is enough."""
        if (busiest := max(self._all("ospf_utilisation"))) <= OVERLOADED_ABOVE:
            yield (
                Needs.OSPF_OVERLOADED,
                (
                    f"OSPF overloads no link, the busiest being at {percent(busiest)}, so there is "
                    "nothing to gain."
                ),
            )
        if min(self._all("shortest_share")) >= _ALL_OF_IT:
            yield Needs.FULL_LINKS, "Shortest paths carry all of the demand, so it is no test."
        if min(self._all("lp_share")) >= _ALL_OF_IT:
            yield Needs.DEMAND_LEFT, "KSP carries all of the demand, so other paths add nothing."
        if not any(self._all("split_flows")):
            yield Needs.SPLIT_FLOWS, "The LP splits no flow, so no packets are reordered."
        if self.own.udp_share > 0.5:
            yield Needs.TCP, "It is about TCP, and most of this traffic is UDP."
        if any(self._all("is_coarse")):
            scale_down = self.own.experiment.scale_down
            yield (
                Needs.PACKET_DETAIL,
                (
                    f"Scaled down {scale_down:,.0f} times, most flows send too few "
                    "packets in a round trip for their own delays and rates to hold."
                ),
            )

    def _all(self, name: str) -> list[Any]:
        return [survey[name] for survey in self.surveys]
