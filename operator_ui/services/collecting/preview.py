"""What a source would collect, before it is saved."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from urllib.parse import urlsplit

import numpy as np

from operator_ui.models import PrometheusSource, User
from operator_ui.services import audit
from operator_ui.services.collecting import pages
from routing_engine.formats.counters import Matched, Unmatched
from routing_engine.formats.parsing.draft import doubts_first
from routing_engine.model.counters import Counters
from routing_engine.model.network import Topology
from routing_engine.support.wording import duration

_SAMPLES = 3


@dataclass(frozen=True)
class PreviewedPort:
    """With no `source` it is what enters the network, and with no `target` what leaves."""

    source: str | None
    target: str | None
    links: list[str]
    mbps: float | None
    capacity_mbps: float | None


@dataclass(frozen=True)
class CollectionPreview:
    """The rates are those of the newest complete sample, at `time`."""

    series_count: int
    time: datetime | None
    ports: list[PreviewedPort]
    uncounted_links: list[str]
    matched: tuple[Matched, ...]
    unmatched: tuple[Unmatched, ...]
    warnings: list[str]


def preview(user: User, source: PrometheusSource) -> CollectionPreview:
    audit.record(user, "collection.previewed", source.topology, address=source.address)
    newest_s, step_s = pages.newest_complete_s(source), source.step_s
    page = pages.fetch(source, range(newest_s - (_SAMPLES - 1) * step_s, newest_s + 1, step_s))
    network, last_s = source.topology.load(), page.last_sample_s
    ports = _ports(page.read.counters, network) if page.read else []
    counted = {link for port in ports if port.mbps is not None for link in port.links}
    nothing = (
        f"Check: the queries find no values in the last {duration(_SAMPLES * step_s)}. Check the "
        "names and labels, and that the step is no shorter than the time between scrapes."
    )
    warnings = page.read.warnings if page.read else [page.remark or nothing]
    return CollectionPreview(
        page.series_count,
        None if last_s is None else datetime.fromtimestamp(last_s, UTC),
        ports,
        [link.id for link in network.links if link.id not in counted],
        page.read.matched if page.read else (),
        page.unmatched,
        list(doubts_first([*_doubts(source), *warnings])),
    )


def _ports(counters: Counters, network: Topology) -> list[PreviewedPort]:
    ports = []
    for port, positions, mbps in zip(
        counters.ports, counters.link_positions(network), counters.rates_mbps[-1], strict=True
    ):
        links = [network.links[position] for position in positions]
        ports.append(
            PreviewedPort(
                port.source,
                port.target,
                [link.id for link in links],
                None if np.isnan(mbps) else float(mbps),
                sum(link.capacity_mbps for link in links) if links else None,
            )
        )
    return ports


def _doubts(source: PrometheusSource) -> list[str]:
    doubts = []
    if re.search(r"\bif(In|Out)Octets\b", f"{source.in_query} {source.out_query}"):
        doubts.append(
            "Check: ifInOctets and ifOutOctets have 32 bits, and wrap in 34 s at 1 Gbps, so their "
            "rates can be far too low. Use ifHCInOctets and ifHCOutOctets."
        )
    if source.login != source.Login.NONE and urlsplit(source.address).scheme == "http":
        doubts.append("With http:// the password or token is sent unencrypted.")
    return doubts
