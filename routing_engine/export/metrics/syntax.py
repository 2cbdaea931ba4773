"""How each kind of router sets an interface's metric."""

from typing import NamedTuple

from routing_engine.export.routers.dialect import UNTRIED


class MetricSyntax(NamedTuple):
    """`commands` are by protocol. Their fields are interface, area, process and metric.

    `wide` is what lets IS-IS advertise more than 63.
    """

    title: str
    extension: str
    comment: str
    commands: dict[str, tuple[str, ...]]
    loading: str
    wide: str
    cautions: tuple[str, ...] = ()
    isis_cautions: tuple[str, ...] = ()


# By the names of the policies' dialects.
SYNTAXES = {
    "iosxr": MetricSyntax(
        title="IOS XR",
        extension="cfg",
        comment="!",
        commands={
            "isis": (
                "router isis {process}",
                " interface {interface}",
                "  address-family ipv4 unicast",
                "   metric {metric} level {area}",
                *("  exit", " exit", "exit"),
            ),
            "ospf": (
                "router ospf {process}",
                " area {area}",
                "  interface {interface}",
                "   cost {metric}",
                *("  exit", " exit", "exit"),
            ),
        },
        loading="For each file, on its router: configure, load it, show commit changes diff, and "
        "commit confirmed. Anything but a metric in the difference means that a name is wrong.",
        wide='"metric-style wide" on every router',
        cautions=(UNTRIED,),
        isis_cautions=(
            "These metrics are for one level, and so is the rollback. To drain such an interface "
            "later, name the level too: a metric for both may not replace them.",
        ),
    ),
    "junos": MetricSyntax(
        title="Junos",
        extension="set",
        comment="#",
        commands={
            "isis": ("set protocols isis interface {interface} level {area} metric {metric}",),
            "ospf": ("set protocols ospf area {area} interface {interface} metric {metric}",),
        },
        loading="For each file, on its router: configure, load set it, show | compare, and commit "
        "confirmed. A new interface in the difference means that its name is wrong, or that it has "
        'its settings from "interface all" and may need them repeated.',
        wide='"wide-metrics-only" for the level on every router, as Junos otherwise stops at 63',
        cautions=(UNTRIED,),
    ),
    "linux": MetricSyntax(
        title="FRR",
        extension="conf",
        comment="!",
        commands={
            "isis": ("interface {interface}", " isis metric level-{area} {metric}", "exit"),
            "ospf": ("interface {interface}", " ip ospf cost {metric}", "exit"),
        },
        loading="For each file, on its router: vtysh -f FILE, which takes effect at once. FRR "
        "accepts an interface that it does not have, so check the metric in the IGP's database. "
        "To keep it over a restart: vtysh -c 'write memory'.",
        wide='"metric-style wide" on every router',
    ),
}
