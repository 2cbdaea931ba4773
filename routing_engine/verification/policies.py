"""Whether each set of policies keeps the run's rules, and has the figures that it states."""

from collections.abc import Iterator
from math import isclose

import numpy as np

from routing_engine.model.plan import Floats, Solution
from routing_engine.verification.facts import Facts
from routing_engine.verification.policy_floors import ProvenFloors, UnsoundProofError
from routing_engine.verification.steering import Lists, Steered

_DIGITS = 1e-9


def policy_faults(facts: Facts) -> Iterator[str]:
    plan, steered = facts.plan, Steered(facts)
    sets = [Lists(steered, s.policies or ()) for s in plan.solutions]
    igp, *peaks = steered.peaks([Lists(steered, ()), *sets])
    limits = np.where(steered.held, igp[1], steered.settings.normal_utilisation or np.inf)
    try:
        floors = ProvenFloors(steered, limits)
    except UnsoundProofError as error:
        yield str(error)
        return
    for index, (solution, lists, own) in enumerate(zip(plan.solutions, sets, peaks, strict=True)):
        for fault in (
            *_rule_faults(steered, solution, lists, own, limits),
            *_figure_faults(steered, solution, lists, own),
            *_bound_faults(solution, floors, _busiest(steered, own[1])),
        ):
            yield f"solution {index}: {fault}"
    yield from (f"report: {fault}" for fault in _report_faults(steered, floors, igp))


def _rule_faults(
    steered: Steered, solution: Solution, lists: Lists, peaks: Floats, limits: Floats
) -> Iterator[str]:
    plan, policies = steered.facts.plan, solution.policies or ()
    if solution.policies is None:
        yield "it has no policies, where the plan's other solutions do"
    if len({policy.ends for policy in policies}) < len(policies):
        yield "two policies have the same ends"
    if (most := steered.settings.max_policies) is not None and len(policies) > most:
        yield f"it has {len(policies)} policies, over the limit of {most}"
    if steered.steering.earlier is not None:
        lists = Lists(steered, list(set(policies) - set(steered.steering.earlier)))
    out, onward, direct = steered.slowest_ms[lists.legs]
    by = lists.legs[0] // steered.size
    detours = lists.legs[0] != lists.legs[2]
    with np.errstate(invalid="ignore"):
        allowed = steered.turns[by] & steered.is_quick_enough(out + onward - direct)
    for each in np.flatnonzero(detours & ~(allowed & steered.steerable[lists.pairs])):
        target, source = divmod(lists.legs[2, each], steered.size)
        names = (plan.topology.nodes[node].id for node in (source, target, by[each]))
        yield "the policy from {} to {} may not go by {}".format(*names)
    values = np.where(steered.held, peaks[1], peaks[0])
    for link in np.flatnonzero(values > limits * (1 + _DIGITS) + 1e-12):
        yield (
            f"link {plan.topology.links[link].id} is at {values[link]:.9g}, "
            f"over its limit of {limits[link]:.9g}"
        )


def _figure_faults(
    steered: Steered, solution: Solution, lists: Lists, peaks: Floats
) -> Iterator[str]:
    facts, policies = steered.facts, solution.policies or ()
    delays_ms = steered.slowest_ms[steered.pair_legs]
    live = lists.shares(steered.igp("")) > 0
    delays_ms[lists.pairs[live]] = 0
    np.maximum.at(
        delays_ms, lists.pairs[live], steered.slowest_ms[lists.legs[:2, live]].sum(axis=0)
    )
    delays_ms = delays_ms[steered.pair_of_flow]
    carried = np.isfinite(delays_ms) & (facts.source != facts.target)
    sent_mbps = facts.demand_mbps[carried]
    old, new = (
        {policy.ends: policy.shares for policy in each}
        for each in (steered.steering.earlier or (), policies)
    )
    stated = {**vars(solution), "policies": len(policies), **solution.figures}
    for name, value in {
        "throughput_mbps": sent_mbps.sum(),
        "delay_ms": sent_mbps @ delays_ms[carried] / (sent_mbps.sum() or 1),
        "policies": len(policies),
        "changes": sum(old.get(ends) != new.get(ends) for ends in old | new),
        "normal_utilisation": _busiest(steered, peaks[0]),
        "busiest_utilisation": _busiest(steered, peaks[1]),
        "held_out_utilisation": _busiest(steered, peaks[2]),
    }.items():
        if name in stated and not _same(stated[name], value):
            yield f"{name} is given as {stated[name]:.12g}, and its policies make it {value:.12g}"
    if solution.peaks is not None and not np.allclose(solution.peaks, peaks[1], _DIGITS, 1e-12):
        yield "peaks are not the links' worst utilisations under its policies"
    if len(solution.rates_mbps):
        igp, shares = steered.igp(""), lists.shares(steered.igp(""))
        pair_mbps = np.bincount(steered.pair_of_flow, facts.demand_mbps).astype(np.float64)
        moved_mbps = np.outer([1, 1, -1], shares * pair_mbps[lists.pairs])
        loads_mbps = igp.loads(
            np.append(steered.pair_legs, lists.legs), np.append(pair_mbps, moved_mbps)[:, None]
        )[:, 0]
        by_rates_mbps = solution.rates_mbps @ facts.crosses
        if not np.allclose(by_rates_mbps, loads_mbps, _DIGITS, _DIGITS * loads_mbps.max()):
            yield "its rates do not load the links as its policies do"


def _bound_faults(solution: Solution, floors: ProvenFloors, busiest: float) -> Iterator[str]:
    figures, counted = solution.figures, floors.counted
    if (stated := figures.get(f"{counted}_bound", 0)) > (proven := floors.needed(busiest)):
        yield f"{counted}_bound is given as {stated:g}, and the prices give {proven}"
    if "policies_bound" in figures and counted != "policies":
        yield "policies_bound is given, and a replan's prices do not bound the policies"
    floor = floors.busiest(figures.get(counted, 0))
    if _above(stated := figures.get("busiest_bound", 0), floor):
        yield f"busiest_bound is given as {stated:.9g}, and the prices give {floor:.9g}"


def _report_faults(steered: Steered, floors: ProvenFloors, igp: Floats) -> Iterator[str]:
    plan, report = steered.facts.plan, steered.facts.plan.report
    for name, proven in (
        ("utilisation_bound", floors.busiest(np.inf)),
        ("any_path_bound", floors.any_paths),
    ):
        if _above(report.get(name) or 0, proven):
            yield f"{name} is given as {report[name]:.9g}, and the prices give {proven:.9g}"
    for busiest, count in report.get("bound", ()):
        if count > floors.needed(busiest):
            yield f"the bound of {count:g} at {busiest:.9g} is above what is proven"
    if "igp" in report and not _same(report["igp"][0], _busiest(steered, igp[1])):
        yield f"the IGP's busiest link is at {_busiest(steered, igp[1]):.9g}, not as given"
    held = {plan.topology.links[link].id: igp[1, link] for link in np.flatnonzero(steered.held)}
    stated = report.get("held", {})
    if held.keys() != stated.keys() or not all(_same(stated[link], held[link]) for link in held):
        yield "held does not give the set-aside links at their worst under the IGP"


def _busiest(steered: Steered, utilisations: Floats) -> float:
    return float(utilisations[~steered.held].max(initial=0))


def _same(stated: float, value: float) -> bool:
    return isclose(stated, value, rel_tol=_DIGITS, abs_tol=1e-12)


def _above(value: float, limit: float) -> bool:
    return not value <= limit * (1 + 1e-7) + 1e-12
