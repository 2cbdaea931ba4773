"""What is decided about a network: edits to its links, and how its traffic is routed."""

from dataclasses import dataclass, field
from typing import ClassVar, Literal

from routing_engine.model.link_edits import LinkEdits
from routing_engine.model.network import Topology
from routing_engine.model.plan import DEFAULT_GOAL, Plan
from routing_engine.model.policies import SegmentPolicy

RoutingKind = Literal["igp", "policies", "paths"]
Fallback = Literal["igp", "candidates"]


@dataclass(frozen=True)
class ByIgp:
    """Each node splits evenly over its cheapest next links or, without `multipath`, takes one."""

    kind: ClassVar[RoutingKind] = "igp"
    multipath: bool = True


@dataclass(frozen=True)
class ByPolicies:
    """The IGP, except for the pairs that have a policy."""

    kind: ClassVar[RoutingKind] = "policies"
    policies: tuple[SegmentPolicy, ...]


@dataclass(frozen=True)
class ByPaths:
    """The paths of a plan, in the proportions of the rates of its solution `index`.

    If it is `policed` no flow sends more than its planned rate; otherwise each sends its demand.
    A flow whose paths in use are all broken takes its `fallback`: the IGP, as on routers, or its
    quickest surviving candidate, as on the paper's switches, where it may have no path.
    """

    kind: ClassVar[RoutingKind] = "paths"
    plan: Plan
    index: int
    policed: bool = False
    fallback: Fallback = "igp"


@dataclass(frozen=True)
class Decision:
    """A routing, and edits by link id. The default leaves the routing as it is.

    The edits' ids are those of the network it was `planned_on`, or else of the one it is tried on.
    The paths of the OSPF baseline fall back on ECMP, like any others. Its `own_igp` is what routers
    that keep to one path would do instead, which is reported beside it. Neither baseline
    `keeps_policies` that are in place, as any other decision for the IGP does.
    """

    routing: ByIgp | ByPolicies | ByPaths = field(default_factory=ByIgp)
    edits: LinkEdits = field(default_factory=dict)
    planned_on: Topology | None = field(default=None, repr=False)
    own_igp: ByIgp | None = None
    keeps_policies: bool = True

    @classmethod
    def of(cls, plan: Plan, index: int, policed: bool | None = None) -> "Decision":
        """Return what a solution decides. Only paths are `policed`; None follows the goal."""
        solution, kind = plan.solutions[index], routing_kind(plan, index)
        routing: ByIgp | ByPolicies | ByPaths
        if plan.algorithm == "ospf":
            # Its paths say which of several equal ones each flow takes.
            return cls(ByPaths(plan, index), solution.edits, plan.topology, ByIgp(multipath=False))
        if kind == "igp":
            routing = ByIgp()
        elif kind == "policies":
            routing = ByPolicies(tuple(policy.as_segments() for policy in plan.policies(index)))
        else:
            routing = ByPaths(plan, index, is_policed(plan, index) if policed is None else policed)
        return cls(routing, solution.edits, plan.topology, keeps_policies=not plan.is_baseline)

    @property
    def policed(self) -> bool:
        """Whether flows are held to planned rates."""
        return isinstance(self.routing, ByPaths) and self.routing.policed


def routing_kind(plan: Plan, index: int) -> RoutingKind:
    """A solution with no policy in its list is the IGP's, unless its front is one of policies.

    So is one that keeps the routing: the policies in place stay, whichever they then are.
    """
    if plan.keeps_routing:
        return "igp"
    policies = plan.solutions[index].policies
    if policies is None:
        return "igp" if plan.is_baseline else "paths"
    return "policies" if policies or plan.steering else "igp"


def follows_segments(plan: Plan, index: int) -> bool:
    """Whether the solution is given by policies, even none, and so has no rates to keep to."""
    return plan.solutions[index].policies is not None


def is_policed(plan: Plan, index: int) -> bool:
    """The paper's goal chooses what to carry, so its figures hold only if the rates are kept to."""
    return routing_kind(plan, index) == "paths" and plan.goal == DEFAULT_GOAL
