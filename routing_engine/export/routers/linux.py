"""Policies for Linux, as `ip route` commands over the labels that a routing daemon installs."""

from collections.abc import Iterator, Sequence

from routing_engine.export.routers.dialect import Change, Dialect, quoted
from routing_engine.export.routers.labelling import LabelPolicy

_HEAVIEST = 256


def _commands(changes: Sequence[Change], _color: int) -> Iterator[str]:
    """A policy has a table of its own, so that traffic in transit to its endpoint is left alone."""
    yield "set -e"
    if any(after for _, after in changes):
        yield "echo 1 > /proc/sys/net/mpls/conf/lo/input"
    for before, after in changes:
        if after:
            yield from _policy(after)
        elif before:
            table = int(before.endpoint)
            yield f"# To {quoted(before.target_name)}"
            # The table may never have been made, or be empty already.
            yield f"if ip route show table {table} 2>/dev/null | grep -q .; then"
            yield from (f"  ip route flush table {table}", "fi")


def _policy(policy: LabelPolicy) -> Iterator[str]:
    """Packets come back in by lo, so that the first label follows the IGP as it reconverges."""
    yield f"# To {quoted(policy.target_name)}, {policy.endpoint}"
    yield from (f"#   {quoted(each.route)}" for each in policy.lists)
    scale = min(1.0, _HEAVIEST / max(each.weight for each in policy.lists))
    hops = (
        f"  nexthop encap mpls {'/'.join(map(str, each.labels))} via 127.0.0.1 dev lo"
        f" weight {max(1, round(each.weight * scale))}"
        for each in policy.lists
    )
    yield " \\\n".join([f"ip route replace default table {int(policy.endpoint)}", *hops])


LINUX = Dialect(
    title="Linux",
    extension="sh",
    comment="#",
    label_depth=30,
    most_lists=None,
    commands=_commands,
    loading="On each router, run its file with sh as root. It needs the modules mpls_router and "
    "mpls_iptunnel, and a daemon such as FRR that installs the IGP's labels. The routes do not "
    "outlast a restart.",
    steering="Each policy is a routing table, whose number is its endpoint's router id as one "
    "integer. For the prefixes behind that endpoint: ip rule add iif CUSTOMER_PORT to PREFIX "
    "lookup TABLE. An empty table leaves the traffic to the IGP, so the rules may stay.",
    cautions=(
        f"Weights are rounded to at most {_HEAVIEST}, which is the most that Linux takes.",
        "Linux does not withdraw a list that a failure breaks: if a link of a link segment or the "
        "router of a node segment fails, that list's share is lost until you replan.",
    ),
)
