"""The paper's own experiments."""

from operator_ui.study.claims import CLAIMS, claim_tasks
from operator_ui.study.design import PAPER_K, SIMULATED_LOAD
from operator_ui.study.document import Section, Table
from operator_ui.study.experiment import Experiment
from operator_ui.study.measures import START_UP_SECONDS, Measures
from operator_ui.study.planning_figures import planning_figures
from operator_ui.study.runner import Runner
from operator_ui.study.simulation_figures import PICTURED, simulation_figures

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
        [Table("Claims and verdicts", ("Claim", "Measured", "Rule"), claims), _runs(measures)],
        [*planning_figures(measures), *simulation_figures(measures)],
        _warnings(measures),
    )


def _method(measures: Measures) -> list[str]:
    experiment, design = measures.experiment, measures.experiment.design
    most_flows = max(experiment.flow_counts[SIMULATED_LOAD])
    loads = "; ".join(
        f"{load} load with {', '.join(map(str, counts))} flows"
        for load, counts in design.flow_counts
    )
    return [
        f"Flow sets: {design.flow_sets} each of {loads}. Paths: KSP and KSREDP, k = {PAPER_K}. "
        f"ERA: population {design.population}, {design.generations} generations.",
        f"The heaviest load ({SIMULATED_LOAD}, {most_flows} flows) "
        f"is simulated for {design.seconds:g} s with unlimited buffers. The network has room for "
        f"{measures.carried_share():.1%} of its demand; the paper reports 70%. A flow is fully "
        f"satisfied if it receives its allocation for all but {START_UP_SECONDS:g} s of the run, "
        "which allows for TCP’s start.",
    ]


def _warnings(measures: Measures) -> list[str]:
    least, most = _COMPARABLE_SHARES
    if least <= (share := measures.carried_share()) <= most:
        return []
    return [
        f"This network carries {share:.0%} of the heaviest load, against the paper’s 70%, so the "
        "verdicts say little about the paper. --fit-capacity scales the links to its congestion."
    ]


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
        ("Routing", "Goodput, Mbps", "Mean delay, ms", "Flows with nothing"),
        rows,
    )
