"""Junos's layout of LSAs, in `show ospf database extensive` or `detail`."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from routing_engine.formats.routers.ospf_lsas import (
    MAX_AGE_S,
    Link,
    Listing,
    Lsa,
    dotted_area,
    vrf_named,
)
from routing_engine.formats.routers.ospf_opaque import OpaqueReader
from routing_engine.formats.routers.screen import Line, Rules

_TYPES = "Router|Network|OpaqArea|OpaqLoc|OpaqAS|Summary|ASBRSum|Extern|NSSA"
_KINDS = {"Router": "router", "Network": "network", "OpaqArea": "opaque"}
_LINK_KINDS = {"1": "router", "2": "transit", "3": "stub", "4": "virtual"}
_BORDER_BIT = 0x1
_TLV = re.compile(r"(.+ \(\d+\)), length \d+:(.*)")
_LSAS, _TLVS = Rules(), Rules()


def read_listing(lines: Sequence[Line]) -> Listing:
    """The brief form has the same headings, with nothing under any of them."""
    _LSAS.apply(reader := _Reader(), lines)
    listed, reader.lsas = reader.lsas, []
    for _, group in groupby(listed, key=lambda lsa: reader.table_of[lsa.start]):
        table = list(group)
        if any(lsa.body or lsa.mask or lsa.link_count is not None for lsa in table):
            reader.lsas += table
        else:
            reader.summary = reader.summary or table[0].start
    return reader


class _Reader(Listing):
    def __init__(self) -> None:
        super().__init__()
        self.table_of: dict[Line, int] = {}
        self._table = 0
        self._named_in: str | None = None

    @_LSAS.on(r"Instance: (\S+)$")
    def _instance(self, line: Line, name: str) -> None:
        self._enter(line, name)
        self.end(line)

    def _enter(self, line: Line, instance: str) -> None:
        self.scope, self._named_in = self.scope._replace(vrf=vrf_named(instance)), line.file_name

    @_LSAS.on(r"OSPF database, Area ([\d.]+)")
    def _area_heading(self, line: Line, area: str) -> None:
        if line.file_name != self._named_in:
            self._enter(line, "")
        self.scope = self.scope._replace(area=dotted_area(area))
        self._other_heading(line)

    @_LSAS.on(r"OSPF .*link state database", r"Type ID Adv Rtr Seq")
    def _other_heading(self, line: Line) -> None:
        self._table += 1
        self.go_on(line)

    @_LSAS.on(
        rf"({_TYPES}) ?(\*?) ?([\d.]+) ([\d.]+) 0x([0-9a-f]{{8}}) \D?(\d+)\D? 0x\w+ 0x\w+ (\d+)$"
    )
    def _lsa_heading(self, line: Line, kind: str, own: str, *fields: str) -> None:
        self.begin(line)
        self.table_of[line] = self._table
        lsa = self.lsa
        lsa.id, lsa.advertiser, sequence, age_s, length = fields
        lsa.kind, lsa.dialect = _KINDS.get(kind, "other"), "Junos"
        lsa.printed_by = lsa.advertiser if own and lsa.kind == "router" else ""
        lsa.is_flushed = line.whole(age_s) % 2**15 >= MAX_AGE_S
        lsa.length_bytes = line.whole(length)
        lsa.set_sequence(sequence)

    # OSPFv3's headings, which have no column of options.
    @_LSAS.on(r"\w+ ?\*? ?[\d.]+ [\d.]+ 0x[0-9a-f]{8} \d+ 0x\w+ \d+$")
    def _foreign_heading(self, line: Line) -> None:
        self.end(line)

    @_LSAS.on(rf"(?:{_TYPES})[ *]+\d+\.\d+\.[\d.]*(?: [\d.]*(?: 0.*)?)?$")
    def _damaged_heading(self, line: Line) -> None:
        if self._table:
            raise line.fault("this LSA's heading is not whole; is it cut short or wrapped?")

    @_LSAS.on(r"bits 0x([0-9a-f]+), link count ?(\S*)")
    def _count(self, line: Line, bits: str, count: str) -> None:
        self.lsa.is_border = bool(int(bits, 16) & _BORDER_BIT)
        self.lsa.link_count = line.whole(count)

    @_LSAS.on(r"id (\S+), data (\S+), Type \S+ \(([1-4])\)")
    def _link(self, line: Line, link_id: str, data: str, kind: str) -> None:
        self.lsa.links.append(Link(line, _LINK_KINDS[kind], link_id, data))

    @_LSAS.on(r"(?:Topology|TOS) count:? \d+, (?:Default|TOS 0) metric:? ?(\S*)")
    def _metric(self, line: Line, metric: str) -> None:
        if self.lsa.links:
            self.lsa.links[-1].metric = line.whole(metric)

    @_LSAS.on(r"mask (\S+)$")
    def _mask(self, _: Line, mask: str) -> None:
        self.lsa.mask = mask

    @_LSAS.on(r"attached router (\S+)$")
    def _member(self, line: Line, router_id: str) -> None:
        self.lsa.members.append((line, router_id))

    @_LSAS.on("")
    def _contents(self, line: Line) -> None:
        self.take_other(line)
        if line.command is not None:
            # The output of one instance does not name it, so only the command tells.
            names = re.findall(r"\b(?:log[\w-]*|ins\w*) (\S+)", line.command.partition("|")[0])
            self._enter(line, "/".join(filter(vrf_named, names)))


class JunosOpaque(OpaqueReader):
    """Each field is a name with its type and length, and then its value on the next line."""

    def read(self, lsa: Lsa) -> None:
        self._address_bits = 0
        _TLVS.apply(self, list(_fields(lsa.body)))

    @_TLVS.on(r"RtrAddr \(1\): ?(\S*)")
    def _te_address(self, line: Line, address: str) -> None:
        self.router_address(line, address)

    @_TLVS.on(r"Link ?type \(1\): ?(.*)")
    def _link_type(self, line: Line, kind: str) -> None:
        self.link(line, kind)

    @_TLVS.on(r"Link ?Id \(2\): ?(\S*)")
    def _neighbour(self, line: Line, name: str) -> None:
        self.link_id(line, name)

    @_TLVS.on(r"(?:LocIfAdr|Link Data) \(3\): ?(\S*)")
    def _own_end(self, line: Line, address: str) -> None:
        self.link_data(line, address)

    @_TLVS.on(r"RemIfAdr \(4\): ?(\S*)")
    def _far_end(self, line: Line, address: str) -> None:
        self.remote_address(line, address)

    @_TLVS.on(r"MaxBW \(6\): ?(.*)")
    def _bandwidth(self, line: Line, rate: str) -> None:
        self.bandwidth_with_unit(line, rate)

    @_TLVS.on(r".* \(11\): Local (\d+), Remote (\d+)")
    def _identifiers(self, line: Line, local: str, remote: str) -> None:
        self.interface_ids(line, local, remote)

    @_TLVS.on(r"SID/Label Range \(9\):")
    def _range(self, _: Line) -> None:
        self.start("range")

    @_TLVS.on(r"Range Size \(1\): ?(\S*)")
    def _size_of_range(self, line: Line, size: str) -> None:
        self.range_size(line, size)

    @_TLVS.on(r"Extended Prefix \(1\):")
    def _prefix_tlv(self, line: Line) -> None:
        self.extended_prefix(line)

    @_TLVS.on(r"Route Type \(1\): [357]")
    def _from_elsewhere(self, line: Line) -> None:
        self.foreign_prefix(line)

    @_TLVS.on(r"Prefix Length \(2\): ?(\S*)")
    def _prefix_length(self, line: Line, bits: str) -> None:
        self._address_bits = line.whole(bits)

    @_TLVS.on(r"Prefix \(5\): ?(\S*)")
    def _prefix(self, line: Line, address: str) -> None:
        self.address(line, f"{address}/{self._address_bits}")

    @_TLVS.on(r"Prefix Sid \(2\):")
    def _prefix_sid_tlv(self, line: Line) -> None:
        self.prefix_sid(line)

    @_TLVS.on(r"(?:Lan.?)?Adj(?:acency)?.Sid \([23]\):")
    def _adjacency_sid_tlv(self, line: Line) -> None:
        self.adjacency_sid(line)

    @_TLVS.on(r"Flags \(\d\): 0x([0-9a-f]+)")
    def _flag_bits(self, line: Line, digits: str) -> None:
        self.flag_line(line, digits, "")

    @_TLVS.on(r"(?:MT ID|Algorithm) \(\d\): (\S+)")
    def _variant(self, line: Line, number: str) -> None:
        self.algorithm(line, number)

    @_TLVS.on(r"(?:Neighbor|Nbr).* \(\d\): ([\d.]+)$")
    def _across_lan(self, line: Line, router_id: str) -> None:
        self.lan_neighbour(line, router_id)

    @_TLVS.on(r"Label \(\d\): ?(\S*)")
    def _label_field(self, line: Line, label: str) -> None:
        self.label(line, label)

    @_TLVS.on(r"SID \(4\): ?(\S*)")
    def _index_field(self, line: Line, index: str) -> None:
        self.index(line, index)

    @_TLVS.on(r"(?:SID/Label|Weight|AF|Route Type) \(\d\):")
    def _within_tlv(self, _: Line) -> None:
        pass

    @_TLVS.on(r".+? \((\d+)\):")
    def _any_other(self, line: Line, number: str) -> None:
        # Under a TLV that it does not know, Junos prints the fields of the one before again.
        self.skip_tlv(line, number)


def _fields(body: Sequence[Line]) -> Iterator[Line]:
    """Each as one line, such as "MaxBW (6): 1000Mbps"."""
    tlvs = [_TLV.fullmatch(line.text) for line in body]
    for place, (line, tlv) in enumerate(zip(body, tlvs, strict=True)):
        if not tlv:
            continue
        value = tlv[2].strip()
        if not value and place + 1 < len(body) and not tlvs[place + 1]:
            value = body[place + 1].text
        yield line._replace(text=f"{tlv[1]}: {value}".strip())
