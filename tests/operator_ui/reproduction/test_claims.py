"""The rules, tried on invented measurements whose verdicts can be worked out by hand."""

import pytest

from operator_ui.reproduction.cases import Network
from operator_ui.reproduction.claims import CLAIMS, claim_tasks
from operator_ui.reproduction.design import FULL
from operator_ui.reproduction.experiment import Experiment
from operator_ui.reproduction.measures import Measures
from operator_ui.reproduction.tasks import Simulation, Solve
from routing_engine.model.network import Topology

EXPERIMENT = Experiment(Network.of(Topology((), ())), FULL)
TASKS = claim_tasks(EXPERIMENT)
AS_IN_THE_PAPER = {
    **{"large_k": 1.02, "ksredp": 1.05, "era": 0.98, "worst_ksp": 0.93, "worst_ksredp": 0.92},
    **{"gain": 1.29, "ospf_ms": 100, "ksredp_ms": 36, "mptcp": 8, "ppfs": 2, "no_acks": 3},
}


def solved(task, world):
    settings, case = task.settings, task.case
    mbps = 1000 * (world["large_k"] if settings.k > 5 and case.load == "medium" else 1)
    mbps *= world["ksredp"] if settings.path_algorithm == "ksredp" else 1
    if settings.algorithm == "era":
        worst = (case.load, case.flow_count, case.number) == ("medium", 200, 3)
        mbps *= world[f"worst_{settings.path_algorithm}" if worst else "era"]
    return {"throughput_mbps": mbps}


def simulated(task, world):
    solver, transport = task.needs.settings, task.settings.transport
    if solver.algorithm == "ospf":
        return {"goodput_mbps": 1000, "delay_ms": world["ospf_ms"]}
    satisfied = world[transport if solver.count_acks else "no_acks"]
    return {
        "goodput_mbps": 1000 * world["gain"],
        "delay_ms": world["ksredp_ms"] if solver.path_algorithm == "ksredp" else 30,
        # Either side of 119 s in 120.
        "satisfactions": [0.992] * satisfied + [0.991] * (10 - satisfied),
    }


def findings(**changes):
    world = AS_IN_THE_PAPER | changes
    results = {task: solved(task, world) for task in TASKS if isinstance(task, Solve)}
    results |= {task: simulated(task, world) for task in TASKS if isinstance(task, Simulation)}
    return {claim.statement: claim.judge(Measures(EXPERIMENT, results)) for claim in CLAIMS}


def test_the_full_design_is_the_papers():
    runs = {t for t in TASKS if isinstance(t, Solve) and t.settings.algorithm == "era"}
    assert len(runs) == (6 + 6 + 3) * 5 * 2
    assert {(t.settings.population, t.settings.generations, t.settings.k) for t in runs} == {
        (800, 400, 5)
    }
    assert len({run.case.seed for run in runs}) == 75


def test_the_papers_own_figures_hold():
    found = findings().values()
    assert {finding.verdict for finding in found} == {"holds"}
    assert [finding.measured for finding in found] == [
        *("KSP 98.0%, KSREDP 98.0% of k=20", "+5.0% throughput", "+20.0% delay"),
        *("97.9%", "93.0%", "92.0%", "+29.0% (+29% to +29%)", "30.0% of OSPF’s"),
        *("80.0% of flows", "20.0% of flows", "30.0% of flows"),
    ]


@pytest.mark.parametrize(
    ("changes", "claim", "verdict"),
    [
        ({"large_k": 1.06}, "k = 5", "weaker"),
        ({"large_k": 1.12}, "k = 5", "fails"),
        ({"ksredp": 1}, "carries more", "fails"),
        ({"ksredp_ms": 29}, "more delay", "fails"),
        ({"era": 0.974}, "on average", "weaker"),
        ({"era": 0.94}, "on average", "fails"),
        ({"worst_ksp": 0.924}, "93% with KSP", "weaker"),
        ({"worst_ksredp": 0.88}, "92% with KSREDP", "fails"),
        ({"gain": 1.284}, "29% more", "weaker"),
        ({"gain": 1}, "29% more", "fails"),
        ({"ospf_ms": 60}, "under half", "weaker"),
        ({"ospf_ms": 30}, "under half", "fails"),
        ({"ospf_ms": None}, "under half", "untested"),
        ({"mptcp": 5}, "most flows", "fails"),
        ({"ppfs": 6}, "PPFS", "weaker"),
        ({"no_acks": 8}, "Ignoring", "fails"),
    ],
)
def test_a_shortfall_changes_its_own_verdict_alone(changes, claim, verdict):
    ((statement, finding),) = (i for i in findings(**changes).items() if i[1].verdict != "holds")
    assert claim in statement
    assert finding.verdict == verdict
