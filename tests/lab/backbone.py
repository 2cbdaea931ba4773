"""The lab's network, with its metrics. It has one of each thing that a reader may get wrong.

      .------5------ flint (overloaded) ------5--.
      |                                          |
    amber ==10== basalt --10-- granite --10-- dolomite
      |            |              |              |
      | 15, and    '---20---------)---- LAN --20-'
      | 25 back                   |      | 20
    cobalt ----------40-----------'   emerald
      |                                  |
      '---------15, broadcast------------'

Ties: amber reaches emerald by basalt and by cobalt; basalt reaches dolomite by granite and across
the LAN; emerald reaches granite by both of its neighbours on the LAN.
"""

from ipaddress import IPv4Network

from tests.lab.description import Network, Port, Router, Subnet

# IS-IS cuts a name to 14 characters in an LSP's id.
GRANITE = "granite-aggregation-1"


def _subnet(name, number, *ends, broadcast=False):
    """Each end is a router, its metric, its Mbps and its delay in microseconds."""
    prefix = IPv4Network(f"10.0.{number}.0/24")
    ports = tuple(
        Port(router, str(prefix[host]), *figures)
        for host, (router, *figures) in enumerate(ends, start=1)
    )
    return Subnet(name, prefix, ports, broadcast)


BACKBONE = Network(
    routers=(
        Router("amber", "203.0.113.1", 101),
        Router("basalt", "203.0.113.2", 102),
        Router(
            "cobalt",
            "203.0.113.3",
            103,
            isis_labels=range(25000, 29000),
            ospf_labels=range(50000, 54000),
        ),
        Router("dolomite", "203.0.113.4", 104),
        Router("emerald", "203.0.113.5", 105, label_depth=6),
        Router("flint", "203.0.113.6", 106, overloaded=True),
        Router(GRANITE, "203.0.113.7", 107),
    ),
    subnets=(
        _subnet("am-ba-1", 1, ("amber", 10, 10_000, 1200), ("basalt", 10, 10_000, 1200)),
        _subnet("am-ba-2", 2, ("amber", 10, 2500, 1700), ("basalt", 10, 2500, 1700)),
        _subnet("am-co", 3, ("amber", 15, 10_000, 3100), ("cobalt", 25, 10_000, 3300)),
        _subnet("am-fl", 4, ("amber", 5, 40_000, 600), ("flint", 5, 40_000, 600)),
        _subnet("ba-gr", 5, ("basalt", 10, 10_000, 2200), (GRANITE, 10, 10_000, 2200)),
        _subnet(
            "co-em", 6, ("cobalt", 15, 10_000, 2800), ("emerald", 15, 10_000, 2800), broadcast=True
        ),
        _subnet("co-gr", 7, ("cobalt", 40, 5000, 4500), (GRANITE, 40, 5000, 4500)),
        _subnet("do-fl", 8, ("dolomite", 5, 100_000, 900), ("flint", 5, 100_000, 900)),
        _subnet("do-gr", 9, ("dolomite", 10, 10_000, 1500), (GRANITE, 10, None, 1500)),
        _subnet(
            "lan",
            10,
            ("basalt", 20, 5000, 150),
            ("dolomite", 20, 10_000, 250),
            ("emerald", 20, 8000, 350),
            broadcast=True,
        ),
    ),
)
