"""What an operator has to know to read a schedule of ports."""

from collections.abc import Iterator

import numpy as np

from routing_engine.goals.expand.circuits import Circuits
from routing_engine.goals.expand.needs import Needs
from routing_engine.goals.tune.notes import failure_notes, series_notes
from routing_engine.model.failures import single_failures
from routing_engine.model.naming import name_circuit
from routing_engine.model.plan import Plan
from routing_engine.model.planned_series import series_of
from routing_engine.model.port_schedule import schedule_terms
from routing_engine.support.wording import listed, plural, price


def expansion_notes(plan: Plan, front: list[Needs]) -> Iterator[str]:
    yield schedule_terms(plan)
    yield from _costs(plan)
    if series := series_of(plan):
        yield from series_notes(series, "ports")
    if protect := plan.settings["protect"]:
        tried = len(list(single_failures(plan.applied(0)[0].topology, protect)))
        yield from failure_notes(plan.topology, protect, tried)
    circuits, bought = front[0].circuits, np.max([needs.ports[-1] for needs in front], axis=0)
    if today := int(front[0].ports[0].sum()):
        yield f"Today's traffic already needs {plural(today, 'port')}, with no metric changed."
    if plan.settings["port_gbps"] is None and bought.any():
        yield "Where no size is given, a port is as fast as its circuit, or as a bundle's member."
    is_bundle = circuits.loses_members | (circuits.members > 1)
    if (mixed := circuits.is_mixed(bought) & is_bundle).any():
        yield (
            f"A bundle's members are of one speed, and the ports have another on: "
            f"{_names(circuits, mixed)}. "
            + (
                "They are counted with caution, so fewer may do."
                if circuits.loses_members
                else "A later assessment of a member's loss can only be rough there."
            )
        )
    if front[0].loads.without_bundle_mbps and bought.any():
        yield (
            "Some bundles go down if they lose one member. One that would cut traffic off is given "
            "a spare. On the others, a spare might save ports elsewhere, which was not tried."
        )


def _costs(plan: Plan) -> Iterator[str]:
    first, last = (plan.solutions[index] for index in (0, -1))
    alone, least = (sum(each.cost for each in x.purchases) for x in (first, last))
    if not first.figures["ports"]:
        yield "No port is needed."
        return
    text = f"With no metric changed, the cost is {price(alone)}"
    if changes := int(last.figures["metric_changes"]):
        text += f", and with {plural(changes, 'changed metric')} {price(least)}"
    if floor := first.figures["cost_bound"]:
        text += f". No routing at all costs under {price(floor, is_floor=True)}"
    yield f"{text}."
    figures = (solution.figures for solution in plan.solutions[1:])
    if counts := [f"{each['metric_changes']:g}" for each in figures if not each["proven"]]:
        yield f"The cost is only the least found where the changes number {', '.join(counts)}."


def _names(circuits: Circuits, mask: np.ndarray) -> str:
    topology = circuits.topology
    return listed([name_circuit(topology, topology.links[x]) for x in circuits.links[mask, 0]])
