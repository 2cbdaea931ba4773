"""The history of what is approved and what is deployed."""

from collections.abc import Iterator

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from operator_ui.errors import ConflictError
from operator_ui.models import Approval, KeptSolution, Solution, State, Topology, User
from operator_ui.services import audit
from operator_ui.services.rechecks import Question, edits_of, own_edits
from routing_engine.errors import InputError
from routing_engine.evaluation.result import Recheck
from routing_engine.model import network as engine
from routing_engine.model.edit_words import describe_edits
from routing_engine.model.records import Record
from routing_engine.routings.later_edits import Edits
from routing_engine.support.wording import listed


def history(topology_id: int, kind: State.Kind) -> QuerySet[State]:
    """Newest first. An approval that was withdrawn counts as never given."""
    states = State.objects.filter(topology_id=topology_id, kind=kind)
    return states.exclude(ending=State.Ending.WITHDRAWN)


def next_state(topology: Topology, kind: State.Kind, solution: Solution) -> State:
    """Not yet stored. What the solution does not decide stays as the last state has it.

    Edits that are deployed stay under any others, as no export puts them back.
    """
    before, network = history(topology.pk, kind).first(), topology.load()
    state = State(topology=topology, kind=kind, network_id=topology.network_id)
    state.chosen = state.routing = KeptSolution.of(solution)
    edits = own_edits(solution, network)
    if solution.routing == "igp" and not solution.run.is_baseline:
        state.routing = before.routing if before else None
    elif before and not solution.edits:
        edits = edits_of(before, network)
    deployed = _deployed_edits(topology, network)
    state.edits = {x: deployed.get(x, {}) | edits.get(x, {}) for x in {**deployed, **edits}}
    return state


def routed_by(state: State) -> State:
    """The one that set its routes. A later one that only edits links loads no policy."""
    if not state.routing_id or state.routing_id == state.chosen_id:
        return state
    earlier = history(state.topology_id, State.Kind(state.kind)).filter(pk__lt=state.pk)
    return earlier.filter(chosen=state.routing_id).first() or state


def not_imported(topology: Topology) -> Iterator[str]:
    """Marking a solution as deployed imports nothing, so the routers may have other metrics."""
    state = history(topology.pk, State.Kind.DEPLOYED).first()
    if state and state.edits and (edits := edits_of(state, network := topology.load())):
        yield (
            f"{state.by} has marked changes as deployed that the network does not show: "
            f"{listed(describe_edits(network, edits))}. Import it again."
        )


def today(state: State, network: engine.Topology | None = None) -> Recheck | None:
    """None for the state with no solution, which has no traffic of its own."""
    if not state.chosen:
        return None
    return Question.of_state(state, network or state.topology.load()).answer()


def standing(topology: Topology) -> list[State]:
    """What is approved and what is deployed, where each has a solution."""
    deployed = history(topology.pk, State.Kind.DEPLOYED).first()
    approved = history(topology.pk, State.Kind.APPROVED).first()
    # Until something is marked, the routers are taken to have the last approval, standing or not.
    if approved and deployed and approved.status != "current":
        approved = None
    return [state for state in (approved, deployed) if state and state.chosen]


def in_force(topology: Topology, network: engine.Topology) -> Iterator[tuple[State, Recheck]]:
    """Those that stand, as each would do on this network."""
    for state in standing(topology):
        if found := today(state, network):
            yield state, found


def warnings_for(topology: Topology, network: engine.Topology) -> list[str]:
    """For an import, or any other change of the network."""
    return [
        f"The {state.kind} solution, “{state}”: {caution}"
        for state, found in in_force(topology, network)
        for caution in found.cautions
    ]


def record_approval(user: User, topology: Topology, approval: Approval) -> State:
    """Call it with the topology locked."""
    state = next_state(topology, State.Kind.APPROVED, approval.solution)
    state.approval = approval
    return _store(user, state)


def record_withdrawal(user: User, approval: Approval) -> None:
    _end(State.objects.filter(approval=approval), user, State.Ending.WITHDRAWN)


def mark_deployed(
    user: User,
    topology: Topology,
    loaded: Solution | State | None,
    color: int,
    seen: int | str | None = None,
) -> State:
    """The routers now have this, with today's SIDs. `seen` is the last mark that the user saw."""
    # Worked out first, so that the lock is held only to look the answer up.
    today(_deployed_state(topology, loaded))
    with transaction.atomic():
        topology = Topology.locked(topology.pk)
        before = history(topology.pk, State.Kind.DEPLOYED).first()
        if seen is not None and seen != (before.pk if before else "none"):
            now = f"{before.by} has marked “{before}”" if before else "nothing is marked"
            raise ConflictError(
                f"What is deployed has changed since you saw it: {now}. Nothing was done.",
                deployed_state=before.pk if before else None,
            )
        state = _deployed_state(topology, loaded)
        # Metrics and ports leave the policies that are there, and so their color.
        keeps_policies = isinstance(loaded, Solution) and state.routing is not state.chosen
        state.color = color = (before.color if before and keeps_policies else None) or color
        _store(user, state)
        audit.record(user, "state.deployed", state, topology=topology.name, color=color)
    return state


def check_same_topology(topology_id: int, item: Solution | State, field: str) -> None:
    if topology_id != (item.run if isinstance(item, Solution) else item).topology_id:
        raise InputError(f"{field}: {item._meta.model_name} {item.pk} is of another topology")


def describe_today(state: State, found: Recheck | None) -> Record | None:
    if found is None:
        return None
    return {
        "state": state.pk,
        "max_utilisation": found.max_utilisation,
        "cut_off_mbps": found.cut_off_mbps,
        "cautions": list(found.cautions),
        "pending": list(found.pending),
    }


def _deployed_edits(topology: Topology, network: engine.Topology) -> Edits:
    deployed = history(topology.pk, State.Kind.DEPLOYED).first()
    return edits_of(deployed, network) if deployed else {}


def _deployed_state(topology: Topology, loaded: Solution | State | None) -> State:
    if loaded:
        check_same_topology(topology.pk, loaded, "deployed")
    if isinstance(loaded, Solution):
        return next_state(topology, State.Kind.DEPLOYED, loaded)
    state = State(topology=topology, kind=State.Kind.DEPLOYED, network_id=topology.network_id)
    if loaded:
        state.chosen, state.routing = loaded.chosen, loaded.routing
        state.edits = edits_of(loaded, topology.load())
    return state


def _store(user: User, state: State) -> State:
    topology = state.topology
    found = today(state)
    _end(topology.states.filter(kind=state.kind, ending=""), user, State.Ending.REPLACED)
    if state.chosen and not state.chosen.pk:
        state.chosen.save()
    state.by, state.at, state.version = user.username, timezone.now(), topology.version
    state.max_utilisation = found.max_utilisation if found else None
    state.save()
    return state


def _end(states: QuerySet[State], user: User, ending: State.Ending) -> None:
    states.update(ending=ending, ended_by=user.username, ended_at=timezone.now())
