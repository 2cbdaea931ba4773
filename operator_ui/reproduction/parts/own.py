"""The paper's experiments on the user's own traffic, with verdicts only where it can give them."""

from dataclasses import replace

from operator_ui.reproduction.claims import CLAIMS
from operator_ui.reproduction.design import PAPER_K
from operator_ui.reproduction.document import Row, Section, Table
from operator_ui.reproduction.evidence import Evidence
from operator_ui.reproduction.measures import Measures
from operator_ui.reproduction.parts import buffers, paper
from operator_ui.reproduction.runner import Runner
from routing_engine.support.wording import percent, plural
from simulation.scaling import DISTORTIONS, buffers_fit


def carry_out(evidence: Evidence, runner: Runner) -> Section:
    own, experiment = evidence.own, evidence.own.experiment
    section = paper.carry_out(experiment, runner)
    measures, design = Measures(experiment, runner.results), experiment.design
    judged: list[Row] = []
    others: list[Row] = []
    for claim in CLAIMS:
        if obstacle := evidence.obstacle(claim):
            others.append((claim.statement, obstacle))
        else:
            judged.append((claim.statement, claim.judge(measures), claim.rule))
    tables = [
        Table(
            "The claims that can be judged on this traffic.", ("Claim", "Measured", "Rule"), judged
        ),
        Table("The claims that cannot be judged.", ("Claim", "Why not"), others),
        _pressure(evidence),
        *section.tables[1:],
    ]
    basis = (
        f"The verdicts rest on {plural(design.flow_sets, 'flow set')}, where the paper’s averages "
        "and worst cases are over 75 at three loads. Each says whether the paper’s figure is met "
        "here, not whether the paper is right."
    )
    paragraphs = [
        f"{evidence.summary} {basis * bool(judged)}".strip(),
        f"{own.source} Paths: KSP and KSREDP, k = {PAPER_K}. ERA: population "
        f"{design.population}, {design.generations} generations. {' '.join(own.set_aside)}".strip(),
        section.paragraphs[-1],
    ]
    if experiment.scale_down > 1:
        paragraphs.append(
            f"Every simulation divides rates and capacities by {experiment.scale_down:,.0f}, and "
            f"multiplies its results back. {DISTORTIONS} Figures below that bear on a claim which "
            "cannot be judged are no evidence for it."
        )
    return replace(section, paragraphs=paragraphs, tables=[table for table in tables if table.rows])


def with_buffers(evidence: Evidence, runner: Runner) -> Section:
    """The part on finite buffers, or why it is left out."""
    experiment, least = evidence.own.experiment, buffers.LEAST_BUFFER_PACKETS
    obstacle = next(filter(None, map(evidence.obstacle, buffers.CLAIMS)), None)
    if not buffers_fit(least, experiment.scale_down):
        obstacle = (
            f"A buffer of {least} packets cannot be scaled down {experiment.scale_down:,.0f} times."
        )
    if obstacle:
        return Section(buffers.TITLE, [f"This cannot be judged on this traffic. {obstacle}"], [])
    return buffers.carry_out(experiment, runner)


def _pressure(evidence: Evidence) -> Table:
    return Table(
        "How hard each flow set presses on the network. Shares are of the demand that has a path.",
        ("Flow set", "Flows", "OSPF’s busiest link", "Shortest paths carry", "KSP carries"),
        [
            (
                traffic.name,
                f"{len(traffic.flows):,}",
                *(percent(survey[x]) for x in ("ospf_utilisation", "shortest_share", "lp_share")),
            )
            for traffic, survey in zip(
                evidence.own.experiment.traffic, evidence.surveys, strict=True
            )
        ],
    )
