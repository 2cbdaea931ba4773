"""One scenario of an assessment in full: every link's load, and the flows that make up one's."""

from dataclasses import dataclass

import numpy as np

from routing_engine.errors import InputError
from routing_engine.evaluation.evaluator import Evaluation, Evaluator
from routing_engine.evaluation.result import CutOff
from routing_engine.model.scenario import INTACT, Scenario

# A share of a flow that is smaller is the rounding of a sum.
_ON_THE_LINK = 1e-12


@dataclass(frozen=True, slots=True)
class ScenarioLoads:
    """Each link's utilisation in one `sample` or, where that is None, at its own peak.

    `links_down` and `cut_off` include the outage's. `cut_off` leaves out failed nodes' own traffic.
    """

    sample: int | None
    utilisations: list[float]
    links_down: list[str]
    cut_off: CutOff


@dataclass(frozen=True, slots=True)
class FlowOnLink:
    """`mbps` is what it puts on the link, of the `sent_mbps` that it sends in all.

    `moved_mbps` is how much more that is than without the scenario.
    """

    id: str
    source: str
    target: str
    mbps: float
    sent_mbps: float
    moved_mbps: float


@dataclass(frozen=True, slots=True)
class LinkFlows:
    """The largest `flows` on a link in one `sample`, of `flow_count` that make its `load_mbps`."""

    link: str
    sample: int
    load_mbps: float
    utilisation: float
    flow_count: int
    flows: list[FlowOnLink]


def scenario_loads(evaluator: Evaluator, scenario: Scenario, sample: int | None) -> ScenarioLoads:
    """Raises `InputError` for a name or a sample that the basis lacks."""
    _check_sample(evaluator, sample)
    found, links = evaluator.reconverged(scenario), evaluator.problem.topology.links
    utilisations = found.utilisations
    return ScenarioLoads(
        sample,
        (utilisations.max(axis=1) if sample is None else utilisations[:, sample]).tolist(),
        [links[link].id for link in found.down.tolist()],
        evaluator.lost(found.cut_off & ~evaluator.at_failed_nodes(found.scenario)),
    )


def flows_on_link(
    evaluator: Evaluator, scenario: Scenario, link_id: str, sample: int | None, most: int
) -> LinkFlows:
    """With no sample, in the link's busiest. Acknowledgements count for the flow they answer."""
    _check_sample(evaluator, sample)
    problem = evaluator.problem
    if (link := problem.topology.link_index.get(link_id)) is None:
        raise InputError(f"link: there is no link {link_id!r} in this assessment")
    found = evaluator.reconverged(scenario)
    if sample is None:
        sample = int(found.loads_mbps[link].argmax())
    sent_mbps, shares = found.sent_mbps(sample), _shares(found, link)
    on_link_mbps = sent_mbps * shares
    moved_mbps = on_link_mbps - sent_mbps * _shares(evaluator.reconverged(INTACT), link)
    crossing = np.flatnonzero((shares > _ON_THE_LINK) & (sent_mbps > 0))
    flows = []
    for index in crossing[np.argsort(-on_link_mbps[crossing], kind="stable")[:most]].tolist():
        flow, figures = problem.flows[index], (on_link_mbps, sent_mbps, moved_mbps)
        mbps, all_mbps, more_mbps = (float(each[index]) for each in figures)
        flows.append(FlowOnLink(flow.id, flow.source, flow.target, mbps, all_mbps, more_mbps))
    load_mbps, utilisation = found.loads_mbps[link, sample], found.utilisations[link, sample]
    return LinkFlows(link_id, sample, float(load_mbps), float(utilisation), len(crossing), flows)


def _shares(found: Evaluation, link: int) -> np.ndarray:
    """The Mbps that each flow puts on the link for each that it sends."""
    problem = found.routes.problem
    marked = np.zeros(len(problem.topology.links))
    marked[link] = 1
    shares = found.routes.mean_sums(marked)
    if problem.ack_ratio:
        shares += problem.flow_ack_ratio * found.routes.mean_sums(marked @ problem.reversal)
    return shares


def _check_sample(evaluator: Evaluator, sample: int | None) -> None:
    if sample is not None and not 0 <= sample < (count := len(evaluator.demands_mbps)):
        raise InputError(f"sample: expected 0 to {count - 1}, not {sample}")
