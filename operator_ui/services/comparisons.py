"""Two stored assessments side by side."""

from dataclasses import asdict

from operator_ui.jobs.assessing import basis_of
from operator_ui.models import Assessment
from operator_ui.services.bases import named_labels
from operator_ui.services.findings import whole_result_of
from operator_ui.services.verdicts import verdict_of
from routing_engine.evaluation.side_by_side.compare import compare_assessments, removed_parts
from routing_engine.evaluation.side_by_side.matching import Assessed, Matching
from routing_engine.model.records import Record, topology_to_record


def compare(a: Assessment, b: Assessment, threshold: float | None) -> Record:
    """By default at the stricter of their own thresholds."""
    threshold = threshold or min(a.threshold, b.threshold)
    are_versions = a.topology_id == b.topology_id
    matching = Matching(_assessed(a, threshold), _assessed(b, threshold), are_versions)
    removed = topology_to_record(removed_parts(matching))
    return asdict(compare_assessments(matching)) | {"removed": removed}


def _assessed(assessment: Assessment, threshold: float) -> Assessed:
    found, labels = whole_result_of(assessment), named_labels(assessment)
    solution = assessment.solution
    return Assessed(
        basis_of(assessment),
        labels,
        f"{solution} (run {solution.run_id})" if solution else labels.routing_name,
        found,
        verdict_of(assessment, threshold),
        assessment.evaluator_revision,
    )
