"""Near-optimal solutions along the whole front, from one warm LP."""

from collections.abc import Iterator, Sequence

from routing_engine.goals.throughput.sizing import Effort
from routing_engine.goals.throughput.sweep import evenly_along
from routing_engine.lp.diving import improve
from routing_engine.lp.program import LpPoint, RoutingProgram
from routing_engine.model.plan import Floats, Solution


def improved_seeds(
    program: RoutingProgram, swept: Sequence[LpPoint], effort: Effort
) -> Iterator[tuple[float, list[Solution]]]:
    """Yield the fraction done and new seeds, from the highest throughput down.

    A dive is dear, so it is made at a few anchors. Its choice of paths holds nearby, and gives
    each throughput between the neighbouring anchors for one more solve.
    """
    problem = program.problem
    program.solver.expect_few_pivots()
    top = max(swept, key=lambda point: point.throughput_mbps)
    anchors_mbps = evenly_along(swept, effort.dives)[::-1]
    fill_mbps = evenly_along(swept, effort.population)
    program.reset_paths()
    by_class = _by_class(program, fill_mbps[::-1]) if effort.fill else {}
    for position, anchor_mbps in enumerate(anchors_mbps):
        program.reset_paths()
        if position == 0:  # the point that operators look at first
            best, branch = improve(program, top, effort.top_solves, dives=effort.top_solves)
        elif start := program.cheapest(anchor_mbps):
            best, branch = improve(program, start, effort.dive_solves)
        else:
            continue
        upper_mbps = anchors_mbps[max(position - 1, 0)]
        lower_mbps = anchors_mbps[min(position + 1, len(anchors_mbps) - 1)]
        program.set_paths(branch.costs_ms, branch.banned)
        nearby_mbps = fill_mbps[(fill_mbps > lower_mbps) & (fill_mbps < upper_mbps)][::-1]
        if by_class:
            # The dive's choice of paths may leave the higher classes no room to be as quick.
            known = (by_class[mbps] for mbps in nearby_mbps if mbps in by_class)
            points = [program.cheapest_like(point) or point for point in known]
        else:
            points = [p for p in map(program.cheapest, nearby_mbps if effort.fill else ()) if p]
        nearby = [problem.solution(point.rates_mbps) for point in points]
        yield (position + 1) / len(anchors_mbps), [best, *nearby]


def _by_class(program: RoutingProgram, throughputs_mbps: Floats) -> dict[float, LpPoint]:
    """With classes, the point at each throughput, which says how quick they have to be."""
    if not program.problem.higher_classes:
        return {}
    return {mbps: point for mbps in throughputs_mbps if (point := program.cheapest(mbps))}
