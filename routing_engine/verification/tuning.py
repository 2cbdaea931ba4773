"""Whether a front of metrics has the loads that it states, over the floor that it proves."""

from collections.abc import Iterator

import numpy as np

from routing_engine.model.plan import Floats, Solution
from routing_engine.verification.claims import figure_findings, misstated, within
from routing_engine.verification.cut_off import cut_off_faults, cut_off_mbps
from routing_engine.verification.enumeration import Enumeration, optimum_claims
from routing_engine.verification.kept_routing import DIGITS, KeptRouting
from routing_engine.verification.policy_bounds import floor_faults
from routing_engine.verification.policy_floors import ProvenFloors, UnsoundProofError

ENTRIES = ("igp", "in_place", "held", "any_path_bound", "cut_off")
FIGURES = ("busiest_utilisation", "normal_utilisation")


def tuning_findings(kept: KeptRouting) -> Iterator[str]:
    steered, report = kept.steered, kept.plan.report

    def busiest(utilisations: Floats) -> Floats:
        return utilisations.max(axis=1, where=~steered.held, initial=0)

    # By failure, set of metrics and link.
    cases = np.array(
        [
            kept.rerouting.loads_mbps(kept.metrics, down)[:, 0] * steered.per_mbps(failure)
            for failure, down in steered.down.items()
        ]
    )
    worst, ceilings = cases.max(axis=0), kept.rules.ceilings(steered.held, cases[:, 0])
    scores, normal = busiest(worst), busiest(cases[0])
    for at, solution in enumerate(kept.plan.solutions, 1):
        values = {"busiest_utilisation": scores[at], "normal_utilisation": normal[at]}
        for faults in (
            figure_findings(solution, values, "its metrics", DIGITS),
            kept.rules.ceiling_faults(cases[:, at], ceilings),
            _load_faults(kept, solution, worst[at]),
        ):
            yield from within(f"solution {at - 1}", faults)
    yield from within("report", _today_faults(kept, worst[0], scores[0]))
    yield from within("report", cut_off_faults(steered, cut_off_mbps(steered)))
    try:
        floor = ProvenFloors(steered, np.where(steered.held, worst[0], np.inf)).any_paths
    except UnsoundProofError as error:
        yield str(error)
        return
    if (stated := report.get("any_path_bound")) is not None:
        yield from within("report", floor_faults("any_path_bound", stated, floor))
    claims = optimum_claims(kept, scores[1:], floor)
    yield from Enumeration(kept, busiest, cases[:, 0]).findings(claims)


def _load_faults(kept: KeptRouting, solution: Solution, peaks: Floats) -> Iterator[str]:
    steered = kept.steered
    if any(set(values) != {"igp_cost"} for values in solution.edits.values()):
        yield "it changes more than metrics"
    if solution.peaks is None:
        if steered.settings.protect or steered.steering.demands_mbps is not None:
            yield "it has no peaks, though it is planned for a series or for failures"
    elif not np.allclose(solution.peaks, peaks, DIGITS, 1e-12):
        yield "peaks are not the links' worst utilisations under its metrics"


def _today_faults(kept: KeptRouting, peaks: Floats, busiest: float) -> Iterator[str]:
    report, links = kept.plan.report, kept.plan.topology.links
    if "igp" in report and kept.steered.in_place:
        yield "igp is given, and the routing in place has policies"
    for name in ("igp", "in_place"):
        stated, count = report.get(name, (busiest, 0))
        yield from misstated(f"{name}'s busiest link", stated, busiest, "today's metrics", DIGITS)
        yield from misstated(f"{name}'s count of changes", count, 0, "today's metrics", 0)
    held = {links[link].id: peaks[link] for link in np.flatnonzero(kept.steered.held)}
    if held.keys() != report.get("held", {}).keys():
        yield "held does not name the links that the run set aside"
        return
    for link, peak in held.items():
        yield from misstated(f"held: {link}", report["held"][link], peak, "today's metrics", DIGITS)
