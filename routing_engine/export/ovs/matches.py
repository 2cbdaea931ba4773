"""How an ingress switch recognises a flow's packets, and tells acknowledgements from data."""

from routing_engine.export.ovs.traffic_classes import Selector
from routing_engine.export.ovs.wiring import Site

# Notes that a packet carries from one pass through the table to the next, a bit each.
_REGISTER = "reg15"
_LARGE_BIT, _MEASURED_BIT, _PASSED_ON_BIT = range(3)
_LARGE, _MEASURED, _PASSED_ON = 1 << _LARGE_BIT, 1 << _MEASURED_BIT, 1 << _PASSED_ON_BIT

# No field holds a segment's length. A sender pushes the last segment of what it has to send, so
# one that is neither pushed nor larger than its headers can be is taken to hold no data.
UNMEASURED = f"tcp_flags=-psh,{_REGISTER}=0/{_MEASURED}"
WITHOUT_DATA = f"{_REGISTER}={_MEASURED}/{_MEASURED | _LARGE}"
_ETHERNET_HEADER_BYTES = 14
_IP_HEADER_BYTES = {4: 20, 6: 40}
_LONGEST_TCP_HEADER_BYTES = 60

NOT_PASSED_ON = f"{_REGISTER}=0/{_PASSED_ON}"
PASS_ON = f"set_field:{_PASSED_ON}/{_PASSED_ON}->{_REGISTER},resubmit(,0)"


def measuring_actions(source: Site) -> str:
    """Return the actions that note whether a packet is large, and look it up again."""
    ip_header_bytes = _IP_HEADER_BYTES[source.prefix.version]
    headers_bytes = _ETHERNET_HEADER_BYTES + ip_header_bytes + _LONGEST_TCP_HEADER_BYTES
    return (
        f"set_field:{_MEASURED}/{_MEASURED}->{_REGISTER},"
        f"check_pkt_larger({headers_bytes})->{_REGISTER}[{_LARGE_BIT}],resubmit(,0)"
    )


def host_match(source: Site, protocol: str, target: Site) -> str:
    suffix, field = ("", "nw") if source.prefix.version == 4 else ("6", "ipv6")
    prefixes = f"{field}_src={source.prefix},{field}_dst={target.prefix}"
    return f"in_port={source.port},{protocol}{suffix},{prefixes}"


def port_matches(selector: Selector, *, backwards: bool = False) -> dict[int, str]:
    """Return what to add to a host match, by precedence: the highest that fits a packet wins.

    A TCP port is the service's, and either end may be the server. Should both ends' ports be
    named, the target's wins, for the data and for what comes `backwards` alike.
    """
    mark = "" if selector.dscp is None else f",ip_dscp={selector.dscp}"
    if selector.dst_port is None:
        return {0: mark}
    at_target, at_source = ("src", "dst") if backwards else ("dst", "src")
    ends = {2: at_target, 1: at_source} if selector.protocol == "tcp" else {2: at_target}
    return {
        rank: f"{mark},{selector.protocol}_{end}={selector.dst_port}" for rank, end in ends.items()
    }
