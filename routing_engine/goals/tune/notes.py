"""What an operator has to know to read a front of changed metrics."""

from collections.abc import Collection, Iterator

import numpy as np

from routing_engine.goals.goal import BUSIEST, STOPPED
from routing_engine.goals.tune.floor import Floor
from routing_engine.goals.tune.search import MetricFront
from routing_engine.model.failures import single_failures
from routing_engine.model.igp_metrics import has_igp_costs
from routing_engine.model.maintenance import real_network
from routing_engine.model.naming import name_circuit
from routing_engine.model.network import Topology
from routing_engine.model.series import Series, time_text
from routing_engine.support.wording import listed, percent, percent_floor, plural

# A link with less than this share of the prices does not set the floor.
_LEAST_BLAME = 1e-6


def tuning_notes(front: MetricFront, floor: Floor) -> Iterator[str]:
    check = front.check
    if front.cancelled:
        yield STOPPED
    yield from _missed_target(front)
    yield from _what_is_proven(front, floor)
    if series := check.basis.series:
        yield from series_notes(series, "metrics")
    if protect := check.settings.protect:
        yield from failure_notes(check.basis.topology, protect, len(check.failures) - 1)
    yield from metric_notes(front)
    if (limit_ms := check.settings.max_added_delay_ms) is not None:
        yield f"With nothing failed, no flow's slowest route grows by over {limit_ms:g} ms."


def metric_notes(front: MetricFront) -> Iterator[str]:
    """What the search was allowed. Any goal that changes metrics says this."""
    circuits, topology = front.check.circuits, front.check.basis.topology
    lowest, highest, step = (f"{x:,.6f}".rstrip("0").rstrip(".") for x in circuits.metric_range)
    yield f"A new metric is from {lowest} to {highest}, in steps of {step}, the same both ways."
    if not has_igp_costs(real_network(topology)[0]):
        yield (
            "Not every link has an IGP cost, so delays in ms stand in for the metrics, old and "
            "new. Import the routers' own before you change any."
        )
    if locked := [topology.link_index[link] for link in front.check.settings.locked_links]:
        yield f"Locked, and left as they are: {_names(front, locked)}."
    if out := np.flatnonzero(circuits.costed_out).tolist():
        yield f"Drained or costed out, so left as they are and given no more: {_names(front, out)}."


def failure_notes(topology: Topology, protect: Collection[str], tried: int) -> Iterator[str]:
    if not tried:
        yield "The network has no failure of the kind to protect against, so none was tried."
        return
    yield (
        f"Utilisations are the worst over nothing failed and each of {tried:,} "
        "single failures, once the IGP has reconverged."
    )
    if "members" not in protect and any(single_failures(topology, ["members"])):
        yield "The loss of one member of a bundle is not among them: protect members too."


def _missed_target(front: MetricFront) -> Iterator[str]:
    settings, least = front.check.settings, front.points[-1].score
    if (target := settings.target_utilisation) is None or least <= target * (1 + 1e-12):
        return
    is_settled = front.changes_settled >= settings.max_changes
    yield BUSIEST.refusal(target, least, least if is_settled else front.floor)
    has_more = settings.max_changes < len(front.check.circuits)
    if has_more and front.floor <= target and not front.cancelled:
        yield f"It was allowed {plural(settings.max_changes, 'change')}. More may reach the target."


def _what_is_proven(front: MetricFront, floor: Floor) -> Iterator[str]:
    best, settled = front.points[-1], front.changes_settled
    if front.is_at_floor(best):
        topology = front.check.basis.topology
        blamed = (each for each in floor.prices if each.price > _LEAST_BLAME)
        names = [topology.describe_link(x.link) for x in sorted(blamed, key=lambda x: -x.price)]
        if names:
            which = "those" if len(names) > 1 else "it"
            yield (
                f"Proven: no metrics, and no other routing, do better than {percent(best.score)}. "
                f"That limit is set by {listed(names)}. Exempt {which} to relieve the rest."
            )
    if settled and (best.count or not front.is_at_floor(best)):
        tried = "single change" if settled == 1 else f"set of up to {settled} changes"
        least = min(point.score for point in front.points if point.count <= settled)
        outcome = (
            "none helps" if least == front.points[0].score else f"the best gives {percent(least)}"
        )
        yield f"Proven: every allowed {tried} was tried, and {outcome}."
    if unproven := [point.count for point in front.points if not front.is_proven(point)]:
        first, last = unproven[0], unproven[-1]
        counts = plural(first, "change") if first == last else f"{first} to {last} changes"
        limit = f", though not under {percent_floor(front.floor)}" * bool(front.floor)
        yield f"With {counts}, these are only the best found. Others may do better{limit}."
    elif settled < front.check.settings.max_changes and not front.is_at_floor(best):
        yield "Nothing better was found with more changes, though that is not ruled out."


def series_notes(series: Series, planned: str) -> Iterator[str]:
    times_s, busiest = series.times_s, time_text(series.times_s[series.busiest_sample])
    yield (
        f"The {planned} are planned for all of the {len(times_s):,} samples from "
        f"{time_text(times_s[0])} to {time_text(times_s[-1])}. Flows and delays are shown, broken "
        f"and simulated as at {busiest}, which has the most traffic."
    )
    yield from series.remarks()


def _names(front: MetricFront, links: list[int]) -> str:
    topology, back = front.check.basis.topology, front.check.circuits.reverse
    circuits = dict.fromkeys(min(link, back[link]) for link in links)
    return listed([name_circuit(topology, topology.links[link]) for link in circuits])
