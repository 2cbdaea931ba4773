"""An assessment as the command and the API give it: what it found, held against one threshold."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace

import numpy as np

from routing_engine.evaluation.history import HowOften, is_over
from routing_engine.evaluation.on_estimate import OnEstimate
from routing_engine.evaluation.result import Assessment
from routing_engine.evaluation.verdict import gate_faults, judge
from routing_engine.model.network import Topology
from routing_engine.model.records import Record


def how_often(found: Assessment, threshold: float) -> HowOften | None:
    """None for a single matrix. An earlier release kept no samples under failure."""
    if not found.times:
        return None
    worst = found.history.busiest_under_failure if found.history and found.failures else None
    return HowOften.of(np.array(found.times), np.array(found.busiest), worst, threshold)


def samples_over(found: Assessment, threshold: float) -> list[tuple[int | None, int | None]]:
    """For each link, the samples in which it is over the threshold: normally, and under failure."""
    normal, under_failure = (
        [None] * len(found.links) if each is None else is_over(each, threshold).sum(axis=1).tolist()
        for each in (found.utilisations, found.worst_utilisations)
    )
    return list(zip(normal, under_failure, strict=True))


def answer_record(
    found: Assessment,
    topology: Topology,
    threshold: float,
    before: Assessment | None = None,
    doubts: Iterable[str] = (),
    fail_above: float | None = None,
    outdated: Sequence[str] = (),
) -> Record:
    """`before`, `doubts` and `outdated` are as for `judge`. What is outdated passes no gate.

    On estimated traffic the gate goes by the estimate, with doubts unless a ceiling bears it out.
    """
    history, often = found.history, how_often(found, threshold)
    record = replace(found, history=None, whole_series=None).to_record(threshold)
    del record["history"], record["whole_series"], record["reservations"], record["untried_bundles"]
    for link, counts in zip(record["links"], samples_over(found, threshold), strict=True):
        link["samples_over"], link["samples_over_under_failure"] = counts
    if found.ceilings:
        del record["ceilings"]["whole_series"]
    gate: Record | None = None
    if fail_above is not None:
        faults = [*gate_faults(found, fail_above), *outdated]
        gate = {"fail_above": fail_above, "passed": not faults, "faults": faults}
        if estimate := OnEstimate.of(found, topology, fail_above):
            gate["doubts"] = estimate.gate_doubts()
    return {
        "verdict": asdict(judge(found, topology, threshold, before, doubts, outdated)),
        "gate": gate,
        **record,
        "how_often": often and asdict(often),
        "busiest_under_failure": history.busiest_under_failure.tolist() if history else [],
    }
