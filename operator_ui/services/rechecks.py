"""Solutions and states, evaluated again on the network as it is now."""

import json
from dataclasses import dataclass, field, replace
from functools import lru_cache

from operator_ui import stored_plans
from operator_ui.models import Run, Solution, State
from operator_ui.models.networks import load_network
from operator_ui.models.states import KEPT_BLOBS
from operator_ui.services.drift import changes_to_loads, edits_decision, less_failed
from operator_ui.services.flow_rules import rules_on
from operator_ui.services.new_demand import present_flows
from routing_engine.evaluation.cautions import cut_off_mbps
from routing_engine.evaluation.result import Recheck
from routing_engine.model import network as engine
from routing_engine.model.edit_words import describe_edits
from routing_engine.model.link_edits import as_decided
from routing_engine.model.series import Series
from routing_engine.routings.later_edits import Edits, pending_edits, unmade_edits
from routing_engine.support.progress import SILENT, Monitor


@dataclass(frozen=True)
class Question:
    """`chosen` gives the traffic and the figure to hold to, and `routing` the routes.

    `edits` are by the ids of `network`. Two questions with one `key` have one answer.
    """

    key: tuple[object, ...]
    chosen: Solution = field(compare=False)
    routing: Solution = field(compare=False)
    edits: Edits = field(compare=False)
    network: engine.Topology = field(compare=False)

    @classmethod
    def of(
        cls, chosen: Solution, routing: Solution, edits: Edits, network: engine.Topology
    ) -> "Question":
        flows_id = chosen.run.flow_set.flows_id if chosen.pk else None
        solutions = (_identity(chosen), _identity(routing), flows_id)
        routed_on = network.nodes, network.links, repr(network.policies)
        key = (*solutions, json.dumps(edits, sort_keys=True), *routed_on)
        return cls(key, chosen, routing, edits, network)

    @classmethod
    def of_solution(cls, solution: Solution, network: engine.Topology) -> "Question":
        """By itself, with all of its edits."""
        return cls.of(solution, solution, own_edits(solution, network), network)

    @classmethod
    def of_state(cls, state: State, network: engine.Topology) -> "Question":
        assert state.chosen
        chosen = state.chosen.live_or_restored()
        routing = state.routing.live_or_restored() if state.routing else chosen
        return cls.of(chosen, routing, edits_of(state, network), network)

    @property
    def is_own_routing(self) -> bool:
        return _identity(self.routing) == _identity(self.chosen)

    @property
    def pending(self) -> tuple[str, ...]:
        """The edits in words. Every answer counts on them, and the network lacks them."""
        return tuple(describe_edits(self.network, self.edits))

    def cautions(self) -> tuple[str, ...]:
        found = _evaluated(self)
        return found.cautions if found else ()

    def answer(self) -> Recheck:
        if found := _evaluated(self):
            return found
        lost_mbps = cut_off_mbps(stored_plans.plan_of(self.chosen))
        return Recheck(self.chosen.max_utilisation, lost_mbps, (), self.pending)

    def under(
        self, traffic: engine.FlowSet | Series, threshold: float, monitor: Monitor
    ) -> Recheck:
        """On other traffic than it was planned for. This takes as long as an assessment."""
        return _rechecked(self, traffic, threshold, monitor)


def own_edits(solution: Solution, network: engine.Topology) -> Edits:
    """Those that this network lacks."""
    return unmade_edits(network, edits_decision(solution))


def edits_of(state: State, network: engine.Topology) -> Edits:
    """Approved ports arrive quarter by quarter. Of deployed ones, a later import is believed."""
    if not state.edits:
        return {}
    is_approved = state.kind == State.Kind.APPROVED
    return pending_edits(state.edits, load_network(state.network_id), network, ports=is_approved)


def _identity(solution: Solution) -> tuple[object, ...]:
    return (*(getattr(solution.run, name) for name in KEPT_BLOBS), solution.index)


@lru_cache(maxsize=64)
def _evaluated(question: Question) -> Recheck | None:
    """None where nothing that bears on the loads differs from the plan."""
    chosen, run = question.chosen, question.chosen.run
    planned_on, planned_for = stored_plans.traffic_of(run)
    network = less_failed(run, question.network)
    planned = planned_for.flows if isinstance(planned_for, Series) else planned_for
    if edited := _edited_flows(run, planned):
        flows = rules_on(edited, run.flow_set.topology.load(), network)
    else:
        flows = rules_on(planned, planned_on, network)
    # A link that joins a risk group is closed to the flows that avoid it.
    minded = [*run.settings.get("protect", ()), *["groups"] * any(flow.avoid for flow in flows)]
    if (
        not edited
        and question.is_own_routing
        and question.edits == chosen.edits
        and not changes_to_loads(planned_on, network, minded)
    ):
        return None
    traffic = replace(planned_for, flows=flows) if isinstance(planned_for, Series) else flows
    return _rechecked(question, traffic)


def _rechecked(
    question: Question,
    traffic: engine.FlowSet | Series,
    threshold: float | None = None,
    monitor: Monitor = SILENT,
) -> Recheck:
    # This loads Numba, which the rest of the web server does without.
    from routing_engine.evaluation.recheck import recheck

    # The edits are the real network's, so whatever the run has out comes after them.
    network = less_failed(question.chosen.run, as_decided(question.network, question.edits))
    plan = stored_plans.plan_of(question.chosen)
    routed_by = plan if question.is_own_routing else stored_plans.plan_of(question.routing)
    found = recheck(plan, routed_by, network, traffic, {}, threshold, monitor)
    return replace(found, pending=question.pending)


def _edited_flows(run: Run, planned: engine.FlowSet) -> engine.FlowSet | None:
    """The flows, if they have been edited since. Of a series, only their rules count."""
    if not run.pk or run.flows_id == run.flow_set.flows_id:
        return None
    present, scale = present_flows(run.flow_set, run.labels), run.labels.demand_scale or 1.0
    if run.flow_set.series_id:
        by_id = {flow.id: flow for flow in present}
        flows = tuple(_with_rules_of(flow, by_id.get(flow.id, flow)) for flow in planned)
    else:
        flows = tuple(replace(flow, demand_mbps=flow.demand_mbps * scale) for flow in present)
    return None if flows == planned else flows


def _with_rules_of(flow: engine.Flow, other: engine.Flow) -> engine.Flow:
    if not (flow.has_rules or other.has_rules):
        return flow
    return replace(flow, max_delay_ms=other.max_delay_ms, avoid=other.avoid, tunnels=other.tunnels)
