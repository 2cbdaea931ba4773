# The public names. __init__.py loads each from its module when it is first used.
from . import analysis, choice, library, refine, solve, traffic
from .analysis import (
    flow_delays_ms,
    flow_rates_mbps,
    link_loads_mbps,
    link_utilisations,
    split_flows,
    starved_flows,
    worst_utilisations,
)
from .choice import (
    at_least_throughput,
    at_most_delay,
    knee,
    lowest_delay,
    max_throughput,
    meeting,
    select,
)
from .errors import (
    CancelledError,
    FlowfrontError,
    InfeasibleGuaranteeError,
    InputError,
    SolverError,
    UnsoundPlanError,
)
from .estimation.agreement import Agreement, agreement
from .estimation.ceilings import Counted, Evidence, with_ceilings
from .estimation.estimator import Estimate, estimate
from .evaluation.assess import assess_network
from .evaluation.evaluator import Evaluation, evaluate
from .evaluation.result import Assessment
from .evaluation.verdict import SafetyVerdict, judge
from .export import front_json, paths_csv, policies_json, solution_json
from .export.ovs import check_mapping, default_mapping, export_rules
from .formats import (
    Imported,
    ImportedFlows,
    ReadOptions,
    flows_csv,
    links_csv,
    nodes_csv,
    parse_flows,
    parse_network,
    read_flows,
    read_network,
    read_policies,
    read_tunnels,
    to_graphml,
    to_lgf,
)
from .formats.counters import read_counters
from .goals import GOALS, Goal, goal_of
from .goals.balance.terms import BalanceSettings
from .goals.steer.terms import SteerSettings
from .goals.throughput.terms import ThroughputSettings
from .model.basis import Basis
from .model.counters import Counters, Port
from .model.decision import ByIgp, ByPaths, ByPolicies, Decision
from .model.network import Flow, Link, Node, Topology
from .model.plan import Plan, Prices, Solution
from .model.policies import Policy, Segment, SegmentList, SegmentPolicy
from .model.scenario import Scenario
from .model.series import Series
from .model.window import Window
from .routings.explicit import with_paths
from .settings import SolveSettings
from .storage.plan_file import read_plan, write_plan
from .support.progress import Monitor, Progress
from .traffic import generate_flows, gravity_flows
from .verification import Verdict, verify
from .whatif.changes import RouteChange, route_changes
from .whatif.follow import FollowedSeries, follow
from .whatif.impact import Impact, Outcome, assess
from .whatif.replan import replan
from .whatif.sweep import FailureHarm, sweep_failures
from .whatif.upgrades import Upgrade, upgrade_candidates

__all__ = [
    "GOALS",
    "Agreement",
    "Assessment",
    "BalanceSettings",
    "Basis",
    "ByIgp",
    "ByPaths",
    "ByPolicies",
    "CancelledError",
    "Counted",
    "Counters",
    "Decision",
    "Estimate",
    "Evaluation",
    "Evidence",
    "FailureHarm",
    "Flow",
    "FlowfrontError",
    "FollowedSeries",
    "Goal",
    "Impact",
    "Imported",
    "ImportedFlows",
    "InfeasibleGuaranteeError",
    "InputError",
    "Link",
    "Monitor",
    "Node",
    "Outcome",
    "Plan",
    "Policy",
    "Port",
    "Prices",
    "Progress",
    "ReadOptions",
    "RouteChange",
    "SafetyVerdict",
    "Scenario",
    "Segment",
    "SegmentList",
    "SegmentPolicy",
    "Series",
    "Solution",
    "SolveSettings",
    "SolverError",
    "SteerSettings",
    "ThroughputSettings",
    "Topology",
    "UnsoundPlanError",
    "Upgrade",
    "Verdict",
    "Window",
    "agreement",
    "analysis",
    "assess",
    "assess_network",
    "at_least_throughput",
    "at_most_delay",
    "check_mapping",
    "choice",
    "default_mapping",
    "estimate",
    "evaluate",
    "export_rules",
    "flow_delays_ms",
    "flow_rates_mbps",
    "flows_csv",
    "follow",
    "front_json",
    "generate_flows",
    "goal_of",
    "gravity_flows",
    "judge",
    "knee",
    "library",
    "link_loads_mbps",
    "link_utilisations",
    "links_csv",
    "lowest_delay",
    "max_throughput",
    "meeting",
    "nodes_csv",
    "parse_flows",
    "parse_network",
    "paths_csv",
    "policies_json",
    "read_counters",
    "read_flows",
    "read_network",
    "read_plan",
    "read_policies",
    "read_tunnels",
    "refine",
    "replan",
    "route_changes",
    "select",
    "solution_json",
    "solve",
    "split_flows",
    "starved_flows",
    "sweep_failures",
    "to_graphml",
    "to_lgf",
    "traffic",
    "upgrade_candidates",
    "verify",
    "with_ceilings",
    "with_paths",
    "worst_utilisations",
    "write_plan",
]
