"""Whether the paper's claims hold on other real networks."""

from collections.abc import Sequence

from operator_ui.reproduction.cases import Network
from operator_ui.reproduction.claims import CLAIMS, ERA_ON_AVERAGE, claim_tasks
from operator_ui.reproduction.design import Design
from operator_ui.reproduction.document import Row, Section, Table
from operator_ui.reproduction.experiment import Experiment
from operator_ui.reproduction.fitting import PAPER_CARRIED_SHARE, fitted
from operator_ui.reproduction.measures import Measures, describe_simulations
from operator_ui.reproduction.runner import Runner

_FLOW_SETS = 2
_SECONDS = 30.0


def carry_out(networks: Sequence[Network], design: Design, runner: Runner) -> Section:
    design = design.heaviest_only(_FLOW_SETS, _SECONDS)
    experiments = fitted([Experiment(network, design) for network in networks], runner)
    runner.run("Other backbones", [task for e in experiments for task in claim_tasks(e)])
    columns = [Measures(experiment, runner.results) for experiment in experiments]
    topologies = [experiment.network.topology for experiment in experiments]
    rows: list[Row] = [
        ["Nodes, two-way links", *(f"{len(t.nodes)}, {len(t.links) // 2}" for t in topologies)],
        ["Capacity of a link, Mbps", *(f"{t.links[0].capacity_mbps:.4g}" for t in topologies)],
        ["Demand that fits", *(f"{m.carried_share():.1%}" for m in columns)],
        # The paper's average is mostly over light loads, which are not run here.
        *(c.row(columns) for c in CLAIMS if c is not ERA_ON_AVERAGE),
    ]
    return Section(
        "Other backbones",
        [
            "These networks come from the built-in library (TopoHub; the default five are from the "
            "Internet Topology Zoo, CC BY 4.0), with real links and distances but no capacities. "
            "All links of a network get one capacity, chosen so that it has room for "
            f"{PAPER_CARRIED_SHARE:.0%} of the heaviest load, the congestion that the paper "
            "reports. Only that load is run. The rules are those of the paper’s claims.",
            describe_simulations(design),
        ],
        [Table("By network.", ("Claim", *(topology.name for topology in topologies)), rows)],
    )
