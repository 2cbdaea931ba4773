"""The policies that a topology's routers have. They are part of its network, as risk groups are."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from django.db import transaction

from operator_ui.models import Blob, State, Topology, User
from operator_ui.models.networks import load_network
from operator_ui.services import audit, states
from routing_engine.export.policies import policy_record
from routing_engine.formats.cures import with_lost_lists
from routing_engine.model.differences import version_differences
from routing_engine.model.in_place import describe_list, is_known, lost_lists, steps_of
from routing_engine.model.policies import POLICIES_FORMAT, POLICIES_VERSION, SegmentPolicy, Segments
from routing_engine.model.records import Record, topology_to_record


@transaction.atomic
def set_policies(
    user: User, topology: Topology, policies: Sequence[SegmentPolicy], file_name: str | None = None
) -> Topology:
    """Replace them all. Runs and assessments keep the network that they were launched on."""
    topology = Topology.locked(topology.pk)
    before = topology.load()
    after = replace(before, policies=tuple(policies))
    if after != before:
        topology.network = Blob.pack(topology_to_record(after)).store()
        topology.warnings = list(with_lost_lists(topology.warnings, after))
        topology.save(update_fields=["network", "warnings"])
        audit.record(
            user,
            "topology.policies_imported" if file_name else "topology.policies_removed",
            topology,
            file=file_name,
            policies=len(policies),
            differences=[each.text for each in version_differences(before, after)],
        )
    return topology


def deployed_since(topology: Topology) -> Iterator[str]:
    """Marking a solution as deployed imports nothing, so those in place may then be out of date."""
    state, policies = (
        states.history(topology.pk, State.Kind.DEPLOYED).first(),
        topology.load().policies,
    )
    if not state or (state.chosen_id and not state.routing_id):  # it only edits links
        return
    state = states.routed_by(state)
    if policies and load_network(state.network_id).policies == policies:
        yield (
            f"{state.by} has marked “{state}” as deployed since the policies in place were "
            "imported. If the routers now have others, import those."
        )


def describe(topology: Topology, warnings: Sequence[str] = ()) -> Record:
    """A `flowfront-policies` file, with each list in words and why it carries nothing, if so."""
    network = topology.load()

    def fault(source: str, segments: Segments) -> str | None:
        if not is_known(network, source, segments):
            return "A router or a link of it is gone"
        if not steps_of(network, source, segments):
            return "It turns at a node that carries no transit, or crosses a link with no capacity"
        return None

    entries = list(map(policy_record, network.policies))
    for policy, entry in zip(network.policies, entries, strict=True):
        for segments, each in zip(policy.lists, entry["segment_lists"], strict=True):
            each |= {
                "text": describe_list(network, segments),
                "fault": fault(policy.source, segments),
            }
    return {
        "format": POLICIES_FORMAT,
        "version": POLICIES_VERSION,
        "policies": entries,
        "warnings": [*lost_lists(network), *deployed_since(topology), *warnings],
    }
