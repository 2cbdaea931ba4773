"""Editing a topology's shared-risk groups."""

from collections.abc import Mapping

from django.db import transaction

from operator_ui.errors import ConflictError
from operator_ui.models import Blob, Topology, User
from operator_ui.models.networks import with_risk_groups
from operator_ui.services import audit, flow_rules
from routing_engine.errors import InputError
from routing_engine.formats.limits import MAX_NAME_LENGTH
from routing_engine.formats.parsing.draft import examples
from routing_engine.model.naming import name_circuit
from routing_engine.model.records import topology_to_record

# The links of each group by its name; None where there is no such group.
Groups = Mapping[str, list[str] | None]


@transaction.atomic
def set_risk_groups(
    topology: Topology,
    groups: Groups,
    user: User,
    *,
    merge: bool = False,
    seen: Groups | None = None,
) -> None:
    """With `merge`, those that are not named stay. Otherwise `seen` is all that there were."""
    # Read again under the lock, or this could undo a new version.
    topology.refresh_from_db(from_queryset=Topology.objects.select_for_update(no_key=True))
    network, before = topology.load(), topology.risk_groups()
    if problems := [
        f"risk group {name}: there is no link {link_id!r}"
        for name, link_ids in groups.items()
        for link_id in link_ids or ()
        if link_id not in network.link_index
    ]:
        raise InputError(problems)
    if any(len(name) > MAX_NAME_LENGTH for name in groups.keys() - before.keys()):
        raise InputError(f"risk_groups: a name is over {MAX_NAME_LENGTH} characters")
    wanted = {**before, **groups} if merge else groups
    after = {name: list(dict.fromkeys(ids)) for name, ids in wanted.items() if ids}
    changed = _differing(before, after)
    if seen is not None:
        _check_seen(
            topology, before, [name for name in _differing(before, seen) if name in changed]
        )
    flow_rules.check_groups_unused(topology, before.keys() - after.keys())
    topology.network = Blob.pack(topology_to_record(with_risk_groups(network, after))).store()
    topology.save(update_fields=["network"])
    audit.record(
        user,
        "topology.risk_groups_set",
        topology,
        groups=len(after),
        before={name: before.get(name) for name in changed},
    )


def _differing(first: Groups, second: Groups) -> list[str]:
    names = sorted({*first, *second})
    return [name for name in names if set(first.get(name) or ()) != set(second.get(name) or ())]


def _check_seen(topology: Topology, groups: Groups, unseen: list[str]) -> None:
    network = topology.load()

    def link_name(link_id: str) -> str:
        return name_circuit(network, network.link(link_id), "↔")

    if sentences := [
        f"There is a risk group “{name}” of {examples(dict.fromkeys(map(link_name, links)))}."
        if (links := groups.get(name))
        else f"The risk group “{name}” has been removed."
        for name in unseen
    ]:
        raise ConflictError(
            f"{' '.join(sentences)} Confirm again to change that.", risk_groups=groups
        )
