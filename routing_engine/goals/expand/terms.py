"""What a run that buys ports is asked for, and what it reports."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, NotRequired, TypedDict

from msgspec import Meta

from routing_engine.errors import InputError
from routing_engine.goals.reports import CutOffBy as CutOffBy
from routing_engine.goals.tune.terms import ChangeCount, MetricReport, MetricSettings
from routing_engine.model.growth import MAX_GROWTH
from routing_engine.model.network import Topology
from routing_engine.model.purchases import MAX_PORT_GBPS, MAX_PRICE, MAX_QUARTERS, MIN_PORT_GBPS
from routing_engine.model.typed import Amount, Number, expecting

_Growth = Annotated[float, Meta(gt=-1, le=MAX_GROWTH)]
_Size = Annotated[float, Meta(ge=MIN_PORT_GBPS, le=MAX_PORT_GBPS)]
_Price = Annotated[float, Meta(ge=0, le=MAX_PRICE)]
_A_GROWTH = f"a fraction above -1 and at most {MAX_GROWTH}, such as 0.3"
_A_SIZE = f"a rate from 0.000001 to {MAX_PORT_GBPS:,} Gbps"
_A_PRICE = "a price from 0 to 10^15"
_Count = Annotated[int, Meta(ge=0)]


class RouterGrowth(TypedDict):
    node: str
    growth: Annotated[_Growth, expecting(_A_GROWTH)]


class LinkPort(TypedDict):
    """For both directions. `circuit_cost` is the price of a circuit that is only proposed."""

    link: str
    port_gbps: NotRequired[Annotated[_Size | None, expecting(_A_SIZE)]]
    port_cost: NotRequired[Annotated[_Price | None, expecting(_A_PRICE)]]
    circuit_cost: NotRequired[Annotated[_Price | None, expecting(_A_PRICE)]]


@dataclass(frozen=True, kw_only=True)
class ExpandSettings(MetricSettings):
    """No link may pass `target_utilisation`, today or in any of the next `quarters`.

    `growth` is a year's, as a fraction, where `router_growth` gives no other. A port has
    `port_gbps` and costs `port_cost`, where `link_ports` gives no other. With no size, it is as
    fast as its circuit, or as a member of its bundle. Nothing is bought for links in `set_aside`.
    """

    goal: str = "expand"
    max_changes: ChangeCount = 10
    port_gbps: Annotated[_Size | None, expecting(_A_SIZE, "Size of a port, Gbps")] = None
    port_cost: Annotated[_Price, expecting(_A_PRICE, "Price of a port")] = 1.0
    growth: Annotated[_Growth, expecting(_A_GROWTH, "Growth in a year")] = 0.0
    quarters: Annotated[
        int,
        Meta(ge=0, le=MAX_QUARTERS),
        expecting(f"a whole number from 0 to {MAX_QUARTERS}", "Quarters ahead"),
    ] = 4
    router_growth: tuple[RouterGrowth, ...] = ()
    link_ports: tuple[LinkPort, ...] = ()


class PricedCase(TypedDict):
    """The price of a Mbps on each link, under one failure, in one sample of one quarter."""

    failure: str
    sample: _Count
    quarter: _Count
    prices: dict[str, Amount]


class ExpandReport(MetricReport, total=False):
    """`cut_off` is what no port mends, the largest first. `cost_proof` proves `cost_bound`.

    `over_threshold` has the worst utilisation, with no metric changed, of each link that is set
    aside and passes the threshold.
    """

    cut_off: list[CutOffBy]
    over_threshold: dict[str, Number]
    cost_proof: list[PricedCase]


def check_tables(settings: Mapping[str, Any], topology: Topology) -> None:
    """Refuse rows for a router or a link that is not there, or that has one already."""
    problems, routers, links = [], set(), set[str | None]()
    for node in (row["node"] for row in settings.get("router_growth", ())):
        if node not in topology.node_index:
            problems.append(f"router_growth: there is no node {node!r}")
        elif node in routers:
            problems.append(f"router_growth: {topology.node(node).name} is given twice")
        routers.add(node)
    for row in settings.get("link_ports", ()):
        link = row["link"]
        if unknown := row.keys() - LinkPort.__annotations__.keys():
            problems.append(f"link_ports: link {link!r}: {min(unknown)!r} has no meaning")
        if link not in topology.link_index:
            problems.append(f"link_ports: there is no link {link!r}")
            continue
        if link in links:
            problems.append(
                f"link_ports: link {topology.describe_link(link)} is given twice; "
                "one row serves both directions"
            )
        links |= {link, topology.link(link).reverse}
    if problems:
        raise InputError(problems)
