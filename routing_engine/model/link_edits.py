"""New values for the links that a network already has."""

from collections.abc import Mapping
from dataclasses import replace

from routing_engine.errors import InputError
from routing_engine.model.igp_metrics import has_igp_costs, with_igp_costs
from routing_engine.model.members import MAX_MEMBERS
from routing_engine.model.network import Link, Topology
from routing_engine.model.records import Record, is_number

# By link id, one direction each: the new values of any of `DECIDED_FIELDS`.
LinkEdits = Mapping[str, Mapping[str, float]]

EDITS_FORMAT, EDITS_VERSION = "flowfront-edits", 1
DECIDED_FIELDS = ("igp_cost", "capacity_mbps", "members")
_STATED_NOW = {"capacity_mbps": "capacity_assumed", "delay_ms": "delay_inferred"}


def with_link_edits(topology: Topology, changes: Mapping[str, Record]) -> Topology:
    """Give links, by their ids, new values. One that was assumed is then stated, unless
    they say otherwise.
    """
    if unknown := [link_id for link_id in changes if link_id not in topology.link_index]:
        raise InputError(f"links: there is no link {link_id!r}" for link_id in unknown)

    def change(link: Link) -> Link:
        values = changes[link.id]
        stated: Record = {flag: False for name, flag in _STATED_NOW.items() if name in values}
        return replace(link, **(stated | values))

    links = (change(link) if link.id in changes else link for link in topology.links)
    topology = replace(topology, links=tuple(links))
    if any("igp_cost" in values for values in changes.values()) and not has_igp_costs(topology):
        raise InputError(
            "links: an IGP cost has no effect until every link has one. Until then the IGP "
            "follows the delays: change the delay, or give every link a cost."
        )
    return topology


def as_decided(topology: Topology, edits: LinkEdits) -> Topology:
    """The network after a decision's edits. Links with no IGP costs start from their delays.

    Ports that are added to an assumed capacity do not make it known.
    """
    if not edits:
        return topology
    check_edits(edits, topology, "edits")
    if any("igp_cost" in values for values in edits.values()):
        topology = with_igp_costs(topology)
    decided = with_link_edits(topology, {link: dict(values) for link, values in edits.items()})
    links = (
        replace(new, capacity_assumed=True) if old.capacity_assumed and new is not old else new
        for old, new in zip(topology.links, decided.links, strict=True)
    )
    return replace(decided, links=tuple(links))


def check_edits(edits: object, topology: Topology, place: str) -> None:
    if not isinstance(edits, Mapping):
        raise InputError(f"{place}: expected new values by link id")
    for link, values in edits.items():
        if link not in topology.link_index:
            raise InputError(f"{place}: there is no link {link!r}")
        if not isinstance(values, Mapping) or not all(
            name in DECIDED_FIELDS and is_number(value) and value > 0
            for name, value in values.items()
        ):
            fields = " or ".join(DECIDED_FIELDS)
            raise InputError(f"{place}: link {link}: expected {fields}, above 0, not {values!r}")
        if not isinstance(members := values.get("members", 1), int) or members > MAX_MEMBERS:
            raise InputError(
                f"{place}: link {link}: expected a whole number of members, up to "
                f"{MAX_MEMBERS:,}, not {members!r}"
            )
