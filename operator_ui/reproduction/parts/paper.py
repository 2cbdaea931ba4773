"""The paper's own experiments."""

from operator_ui.reproduction.claims import CLAIMS, claim_tasks
from operator_ui.reproduction.design import PAPER_K
from operator_ui.reproduction.document import Section, Table
from operator_ui.reproduction.experiment import ERA, LP, OSPF, Experiment
from operator_ui.reproduction.fitting import PAPER_CARRIED_SHARE
from operator_ui.reproduction.measures import Measures, describe_simulations
from operator_ui.reproduction.planning_figures import planning_figures
from operator_ui.reproduction.runner import Runner
from operator_ui.reproduction.simulation_figures import PICTURED, simulation_figures

_COMPARABLE_SHARES = (0.5, 0.9)


def carry_out(experiment: Experiment, runner: Runner) -> Section:
    tasks = claim_tasks(experiment)
    tasks += [experiment.simulations(routing)[0] for routing in PICTURED]
    runner.run("The paper’s study", tasks)
    measures = Measures(experiment, runner.results)
    claims = [(claim.statement, claim.judge(measures), claim.rule) for claim in CLAIMS]
    return Section(
        "The paper’s claims",
        _method(measures),
        [
            Table(
                "Each claim, with its verdict and the rule that gives it.",
                ("Claim", "Measured", "Rule"),
                claims,
            ),
            _gains(measures),
            _runs(measures),
        ],
        [*planning_figures(measures), *simulation_figures(measures)],
        _warnings(measures),
    )


def _method(measures: Measures) -> list[str]:
    design = measures.experiment.design
    loads = "; ".join(
        f"{load} load with {', '.join(map(str, counts))} flows"
        for load, counts in design.flow_counts
    )
    return [
        f"Flow sets: {design.flow_sets} each of {loads}. Paths: KSP and KSREDP, k = {PAPER_K}. "
        f"ERA: population {design.population}, {design.generations} generations.",
        f"{describe_simulations(design)} Buffers are unlimited. The network has room for "
        f"{measures.carried_share():.1%} of that load; the paper reports "
        f"{PAPER_CARRIED_SHARE:.0%}.",
    ]


def _warnings(measures: Measures) -> list[str]:
    least, most = _COMPARABLE_SHARES
    if least <= (share := measures.carried_share()) <= most:
        return []
    return [
        f"This network carries {share:.0%} of the heaviest load, unlike the paper’s, so the "
        "verdicts say little about the paper. --fit-capacity scales the links to its congestion."
    ]


def _gains(measures: Measures) -> Table:
    traffic = measures.experiment.traffic
    columns = {
        "OSPF’s goodput, Mbps": (measures.simulated(OSPF, "goodput_mbps"), ",.0f"),
        "ERA’s gain": (measures.goodput_gains(), "+.1%"),
        "The LP’s gain": (measures.against(LP, OSPF, "goodput_mbps") - 1, "+.1%"),
        "OSPF’s delay, ms": (measures.simulated(OSPF, "delay_ms"), ".1f"),
        "ERA’s delay, ms": (measures.simulated(ERA, "delay_ms"), ".1f"),
    }
    return Table(
        "The gain over OSPF, flow set by flow set. The LP’s throughput is optimal, so where its "
        "gain too is short of the paper’s, the cause is not ERA’s search.",
        ("Flow set", *columns),
        [
            [
                traffic[number].name if traffic else f"Set {number + 1}",
                *(format(values[number], form) for values, form in columns.values()),
            ]
            for number in range(measures.experiment.design.flow_sets)
        ],
    )


def _runs(measures: Measures) -> Table:
    rows = []
    for routing in PICTURED:
        run = measures.first_set(routing)
        rows.append(
            (
                routing.name,
                f"{run['goodput_mbps']:,.0f}",
                "none" if run["delay_ms"] is None else f"{run['delay_ms']:.1f}",
                str(len(run["flow_goodputs_mbps"]) - len(run["flow_delays_ms"])),
            )
        )
    return Table(
        "Simulations of the heaviest load’s first flow set. The mean delay leaves out the flows "
        "that receive nothing.",
        ("Routing", "Goodput, Mbps", "Mean delay, ms", "Flows unserved"),
        rows,
    )
