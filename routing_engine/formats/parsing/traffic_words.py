"""What a heading or a label says of traffic: whose it is, and whether it is a rate at all."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from routing_engine.formats.parsing.heading_words import word_set, words_of

# Stands for the unit of a counter's column. Its readings are megabits, until they become rates.
COUNTER_UNIT = "bytes so far"
COUNTER_MBIT_PER_BYTE = 8e-6

# Things of which one pair of routers has several, each with traffic of its own.
_STRANDS = word_set(
    "lsp lsps tunnel tunnels policy color colour path candidate class cos qos dscp tos queue vrf "
    "vpn vlan evi vni pw pseudowire service application app customer tenant circuit interface "
    "iface if ifname ifindex ifdescr port prefix asn etype afi family"
)
_OF_AN_END = frozenset(("as", "net", "ip", "addr", "address"))
_SIDES = frozenset(("src", "dst", "source", "destination"))
# Words that may stand beside those. Any other makes it a remark, as in "LSP status".
_QUALIFIERS = _SIDES | word_set(
    "name id index number no te sr rsvp mpls traffic forwarding of descr in out input output "
    "ingress egress local remote"
)
_PORTS = word_set("interface iface port ifname ifdescr ifindex")
_DIRECTIONS = word_set("in out inbound outbound rx tx")
_IN_AND_OUT = [word_set(pair) for pair in ("in out", "inbound outbound", "rx tx", "port down up")]
_OF_INTERFACES = re.compile(r"\bif(name|alias|descr)\b|(in|out)octets|traffic_in", re.IGNORECASE)
_LABELS = re.compile(r"\{.*\}")
_SNMP_COUNTER = re.compile(
    r"(?<![a-z])(if(hc)?(in|out)octets|mplstunnelperf(hc)?bytes|mplslsp(info)?octets)(?![a-z])",
    re.IGNORECASE,
)
_METRIC_COUNTER = re.compile(r"\w_(bytes|octets)_total(?!\w)")
_RATE_WORDS = word_set("rate irate increase delta deriv derivative per bps")
_BYTES = re.compile(r"([kmgtp]i?|kilo|mega|giga|tera|peta)?(bytes?|octets?)")
_PREFIXED_B = re.compile(r"[kmgtp]i?b")
_PACKETS = frozenset(("packets", "pkts", "pps", "kpps", "mpps"))
_AMOUNT_WORDS = word_set("volume transferred transfer usage consumed amount")
_SAMPLING = re.compile(
    r"(\w+ ){0,2}(sampling( (rate|interval|ratio|factor|multiplier|n))?|samplingrate|samplerate"
    r"|sampler? (random )?(rate|ratio|factor|interval|n))( 1( in)? ?n)?"
)
_SAMPLED_ONE_IN = re.compile(
    r"sampl\w*\D{0,20}1 ?(:|/|in|out of) ?(?!1\b)\d+|\b1 ?(:|/|in) ?(?!1\b)\d+\W+(\w+ )?sampl\w*"
    r"|sampl\w+[ _]?(rate|ratio|factor)\W{1,3}(?!1\b)[1-9]\d*|\bsampled[ _](bytes|octets|bits|bps)",
    re.IGNORECASE,
)


@lru_cache(maxsize=1024)
def names_a_strand(heading: str) -> bool:
    """Whether rows of one pair that differ under this heading are separate traffic."""
    words = set(words_of(heading))
    things = _STRANDS | _OF_AN_END if words & _SIDES else _STRANDS
    return bool(words & things) and words <= things | _QUALIFIERS


def strand_of(labels: Mapping[str, str]) -> str:
    """Return what these labels say of which of a pair's traffic this is, such as its LSP."""
    return "\n".join(sorted(text for name, text in labels.items() if text and names_a_strand(name)))


@lru_cache(maxsize=1024)
def names_a_counter(heading: str) -> bool:
    """Whether this is such as `ifHCOutOctets` or `lsp_bytes_total`, and no rate taken of it."""
    name = _LABELS.sub("", heading)
    words = set(words_of(name))
    if words & _RATE_WORDS or re.search(r"[*/]", name):
        return False
    is_cumulative = words & {"counter", "cumulative"} and words & {"bytes", "byte", "octets"}
    return bool(is_cumulative or _SNMP_COUNTER.search(name) or _METRIC_COUNTER.search(name))


def amount_in(text: str) -> str:
    """Return the word, such as "bytes" or "GB", by which this text counts data or packets."""
    name = _LABELS.sub("", text)
    for word in (*re.findall(r"[^\W_]+", name), *words_of(name)):
        folded = word.casefold()
        if _BYTES.fullmatch(folded) or _PREFIXED_B.fullmatch(folded) or folded in _PACKETS:
            return word
    return ""


def heads_ports(headings: Sequence[str]) -> bool:
    """Whether these head a list of interfaces, with the traffic in or out of each."""
    words = [{heading.casefold(), *words_of(heading)} for heading in headings]
    has_ports = any(each & _PORTS for each in words)
    return has_ports and any(each & _DIRECTIONS and not each & _PORTS for each in words)


def looks_like_counters(head: str) -> bool:
    """Whether a file's first lines name SNMP's interfaces, or traffic both in and out."""
    lines = (set(words_of(line)) for line in head.split("\n"))
    has_both_ways = any(pair <= words for words in lines for pair in _IN_AND_OUT)
    return has_both_ways or bool(_OF_INTERFACES.search(head))


def counts_packets(word: str) -> bool:
    return word.casefold() in _PACKETS


def speaks_of_an_amount(heading: str) -> bool:
    return not _AMOUNT_WORDS.isdisjoint(words_of(heading))


def names_a_sampling_rate(heading: str) -> bool:
    return bool(_SAMPLING.fullmatch(" ".join(words_of(heading))))


def sampling_in(text: str) -> str:
    """Return the words, such as "sampled 1:1000", by which this text says that it is sampled."""
    found = _SAMPLED_ONE_IN.search(text)
    return found[0] if found else ""
