"""A router's port, and where it leads."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from routing_engine.formats.counters.labels import Identity
from routing_engine.formats.counters.routers import Routers
from routing_engine.model.network import Link
from routing_engine.model.plan import Floats


class Lead(NamedTuple):
    """Where a port leads. With no `links`, a neighbour is reached by any of theirs.

    One that is "unplaced" may face outwards, and one that is "unusable" is known not to.
    """

    kind: Literal["link", "edge", "member", "ignored", "unplaced", "unusable"]
    neighbour: str = ""
    links: tuple[Link, ...] = ()
    reason: str = ""

    @property
    def is_placed(self) -> bool:
        return self.kind in ("link", "edge")


@dataclass(eq=False)
class Interface:
    """A port of a router, or with no name all of its ports that lead to one place.

    `mbps` has its rates by direction. `is_sure` if the user or an address says where it leads,
    and `is_by_default` if only a row for all other ports does. A bundle that has no counter of its
    own `is_sum` of its `members`. `units` are its subinterfaces.
    """

    identity: Identity
    router: str | None
    mbps: dict[str, Floats] = field(default_factory=dict)
    lead: Lead = field(default_factory=lambda: Lead("unplaced"))
    is_sure: bool = False
    has_address: bool = False
    is_by_default: bool = False
    is_sum: bool = False
    has_parts: bool = False
    members: list["Interface"] = field(default_factory=list)
    units: list["Interface"] = field(default_factory=list)
    wraps_at_mbps: float = np.inf
    has_repeats: bool = False

    @property
    def name(self) -> str:
        return self.identity.name

    @property
    def mean_mbps(self) -> float | None:
        """That of its busier direction."""
        means = (np.nanmean(rates) for rates in self.mbps.values() if not np.isnan(rates).all())
        return max(map(float, means), default=None)

    def title(self, routers: Routers) -> str:
        near = routers.name(self.router) if self.router else "".join(self.identity.routers[:1])
        far = self.identity.far
        if self.name:
            return f"{near} {self.name}".strip()
        if far is None:
            return f"{near} link {self.identity.link}".strip() if self.identity.link else near
        return f"{near} → {far}" if far else f"the edge of {near}"
