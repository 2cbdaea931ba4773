"""An update in the `flowfront-steps` format."""

import json
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from routing_engine.errors import InputError
from routing_engine.export.figures import planned_cautions
from routing_engine.export.rollout import Rollout
from routing_engine.export.steps.schedule import schedule
from routing_engine.export.steps.update import Route, Update
from routing_engine.export.today import Today
from routing_engine.formats.parsing.draft import examples
from routing_engine.model.decision import follows_segments, is_policed
from routing_engine.model.earlier_state import EarlierState
from routing_engine.model.naming import name_link
from routing_engine.model.plan import Floats, Plan
from routing_engine.model.problem import TOLERANCE
from routing_engine.model.records import Record
from routing_engine.routings.earlier_state import earlier_state
from routing_engine.routings.in_place import in_place_plan
from routing_engine.support.wording import listed, percent, plural, rate

FORMAT, VERSION = "flowfront-steps", 1


def steps_json(plan: Plan, index: int, rollout: Rollout | None = None) -> str:
    """Return the update to this solution as ordered steps, none of which overloads a link.

    It starts from the rollout's earlier solution, or else from the rates that a replan started
    from, or else from the policies in place, or else from nothing.

    Raises `InputError` if the solution itself overloads a link.
    """
    record = steps_record(plan, index, rollout or Rollout())
    return json.dumps(record, indent=1, ensure_ascii=False) + "\n"


def steps_record(plan: Plan, index: int, rollout: Rollout) -> Record:
    if follows_segments(plan, index):
        raise InputError(
            "Steps change rates on paths, and this solution is made of policies. "
            "The format policies has its changes."
        )
    applied, own = plan.applied(index)
    today = Today(applied.topology, rollout.network)
    earlier = _earlier(plan, index, rollout, today)
    share = 1.0 if rollout.use_headroom else plan.settings.get("max_utilisation", 1.0)
    update = Update(applied, own, earlier or EarlierState(), _capacities_mbps(today), share)
    _check_fit(update, today)
    states = schedule(update)
    cautions = [*rollout.cautions, *_start_cautions(update, earlier), *_cuts(update, states)]
    if share < 1 and any(update.cuts_mbps(state).any() for state in states[1:]):
        cautions.append(
            f"The steps keep each link to {percent(share)}. Letting them use the headroom "
            "may cut less."
        )
    if not is_policed(plan, index):
        cautions.append(
            "This solution polices nothing, but the steps are safe only while each route is held "
            "to its rate."
        )
    if today.drift:
        cautions.append(
            f"It was planned for a network which now differs at {examples(today.drift)}. The "
            "steps keep to today's capacities, and have the plan's ids."
        )
    return {
        "format": FORMAT,
        "version": VERSION,
        "utilisation_limit": share,
        "cautions": [*cautions, *planned_cautions(plan, index)],
        "steps": [_step(update, *pair) for pair in pairwise(states)],
    }


def _earlier(plan: Plan, index: int, rollout: Rollout, today: Today) -> EarlierState | None:
    if rollout.earlier:
        return earlier_state(rollout.earlier, rollout.earlier_index, plan.topology, plan.flows)
    if today.in_place and (rollout.from_nothing or plan.solutions[index].churn_mbps is None):
        return earlier_state(in_place_plan(plan, today.network), 0, plan.topology, plan.flows)
    if rollout.from_nothing:
        return EarlierState()
    recorded = EarlierState.of_replan(plan)
    if recorded is None and plan.solutions[index].churn_mbps is not None:
        raise InputError(
            "since: this replan does not record the rates that it started from. "
            "Name the earlier solution."
        )
    return recorded


def _capacities_mbps(today: Today) -> Floats:
    now = (today.link_ids.get(link.id) for link in today.planned.links)
    return np.array([0 if x is None else today.network.link(x).capacity_mbps for x in now], float)


def _check_fit(update: Update, today: Today) -> None:
    loads_mbps, topology = update.usage @ update.after_mbps, today.planned
    over = np.flatnonzero(loads_mbps > update.capacity_mbps * (1 + TOLERANCE) + TOLERANCE)
    if names := [
        f"{name_link(topology, topology.links[link])} gets {rate(loads_mbps[link])} "
        f"for its {rate(update.capacity_mbps[link])}"
        for link in over
    ]:
        raise InputError(
            f"No steps are safe, as the solution itself overloads {plural(len(names), 'link')}"
            f"{' of the network as it is now' * bool(today.drift)}: {listed(names)}."
        )


def _step(update: Update, start_mbps: Floats, end_mbps: Floats) -> Record:
    changed = np.flatnonzero(start_mbps != end_mbps)
    # Flow by flow, from the highest class, and each flow's rises before its falls.
    flows, is_fall = update.route_flow[changed], (end_mbps < start_mbps)[changed]
    changed = changed[np.lexsort((is_fall, flows, -update.priority[flows]))]
    cuts_mbps = update.cuts_mbps(end_mbps)
    worst = update.utilisations(update.worst_loads_mbps(start_mbps, end_mbps))
    return {
        "max_utilisation": float(worst.max()),
        "cut_mbps": float(cuts_mbps.sum()),
        "cut": [
            {"flow": flow.id, "priority": flow.priority, "mbps": mbps}
            for flow, mbps in zip(update.flows, cuts_mbps.tolist(), strict=True)
            if mbps
        ],
        "changes": [
            _change(update.routes[route], float(start_mbps[route]), float(end_mbps[route]))
            for route in changed.tolist()
        ],
    }


def _change(route: Route, before_mbps: float, rate_mbps: float) -> Record:
    flow, links = route.flow, list(route.name[1])
    change = {
        **{"flow": flow.id, "source": flow.source, "target": flow.target},
        **{"links": links, "nodes": list(route.nodes)},
        **{"before_mbps": before_mbps, "rate_mbps": rate_mbps},
    }
    if route.was and route.was != route.name:
        change["was"] = {"flow": route.was[0], "links": list(route.was[1])}
    return change


def _start_cautions(update: Update, earlier: EarlierState | None) -> Iterator[str]:
    if earlier is None:
        yield (
            "The steps start from an empty network. If any rates are in force, name their "
            "solution as the one to start from."
        )
    topology, loads_mbps = update.plan.topology, update.usage @ update.before_mbps
    is_over = (loads_mbps > update.limit_mbps * (1 + TOLERANCE)) & (update.capacity_mbps > 0)
    if is_over.any():
        utilisations = update.utilisations(loads_mbps) * is_over
        worst = topology.links[int(utilisations.argmax())]
        yield (
            f"The earlier rates are over the limit on {plural(int(is_over.sum()), 'link')}: "
            f"{name_link(topology, worst)} is at {percent(utilisations.max())}. The first step "
            "adds nothing there, and brings every link within it."
        )
    if broken := [route for route in update.routes if route.is_broken]:
        yield (
            f"The first step removes {plural(len(broken), 'route')} over links that are gone, "
            f"with {rate(sum(route.before_mbps for route in broken))}."
        )


def _cuts(update: Update, states: list[Floats]) -> Iterator[str]:
    cuts_mbps = np.array([update.cuts_mbps(state) for state in states[1:]])
    levels = np.unique(update.priority)[::-1]
    for level in levels if cuts_mbps.any() else ():
        if (own := cuts_mbps * (update.priority == level)).any():
            deepest = own.max(axis=0)
            flows = np.argsort(-deepest, kind="stable")[: np.count_nonzero(deepest)]
            names = [f"{update.flows[flow].id} by {rate(deepest[flow])}" for flow in flows]
            yield (
                f"Between the steps up to {rate(own.sum(axis=1).max())} is cut, from "
                f"{plural(len(names), 'flow')}{f' of priority {level}' * (len(levels) > 1)}: "
                f"{listed(names)}."
            )
