"""A topology's variants when it gets a new version: each moves on to it, or says why it cannot."""

from collections.abc import Iterator
from dataclasses import asdict

from operator_ui.models import Topology, Variant
from routing_engine.model import network as engine
from routing_engine.model.records import Record, topology_from_record, topology_to_record
from routing_engine.whatif.carried_edits import Carried, carried_edits
from routing_engine.whatif.edits import edit_differences


def differences_on(network: engine.Topology, edits: Record) -> list[Record]:
    return list(map(asdict, edit_differences(network, edits)))


def carry(topology: Topology, network: engine.Topology) -> None:
    """Call it with the topology locked, before this becomes its next version."""
    for variant, carried in _carried(topology, network):
        columns: Record = {"made_for": topology_to_record(carried.made_for)}
        if not carried.conflicts:
            columns = {
                "made_for": None,
                "version": topology.version + 1,
                "differences": differences_on(network, carried.edits),
            }
        # Nobody has saved it, so its time and its revision stay.
        Variant.objects.filter(pk=variant.pk).update(
            edits=carried.edits, conflicts=list(map(asdict, carried.conflicts)), **columns
        )


def warnings_for(topology: Topology, network: engine.Topology) -> Iterator[str]:
    """A sentence for each variant that this next version would make stale."""
    for variant, carried in _carried(topology, network):
        if carried.conflicts and not variant.stale:
            yield f"The variant “{variant}” would need mending. {carried.conflicts[0].text}"


def _carried(topology: Topology, network: engine.Topology) -> Iterator[tuple[Variant, Carried]]:
    """A stale one is tried again, as a link that was down may be back.

    An earlier release did not keep what a stale one was made for, so that stays stale.
    """
    current = topology.load()
    for variant in topology.variants.filter(promoted_at=None).order_by("pk"):
        if not variant.stale:
            yield variant, carried_edits(variant.edits, current, network)
        elif variant.made_for:
            made_for = topology_from_record(variant.made_for)
            yield variant, carried_edits(variant.edits, made_for, network)
