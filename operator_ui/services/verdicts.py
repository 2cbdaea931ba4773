"""A stored assessment's verdict, which takes account of what has changed since it was made."""

from operator_ui.models import Assessment
from operator_ui.models.networks import load_network
from operator_ui.services import cautions, findings
from routing_engine.evaluation.answer import answer_record
from routing_engine.evaluation.verdict import SafetyVerdict, judge
from routing_engine.model.records import Record


def verdict_of(assessment: Assessment, threshold: float) -> SafetyVerdict:
    found, network = findings.result_of(assessment), load_network(assessment.network_id)
    return judge(found, network, threshold, **_circumstances(assessment)[1])


def answer_of(assessment: Assessment, threshold: float, fail_above: float | None) -> Record:
    found, network = findings.whole_result_of(assessment), load_network(assessment.network_id)
    said, circumstances = _circumstances(assessment)
    record = answer_record(found, network, threshold, fail_above=fail_above, **circumstances)
    return record | {"cautions": said, "warnings": assessment.import_warnings}


def _circumstances(assessment: Assessment) -> tuple[list[str], Record]:
    """Every caution, and the arguments that only the server can give to `judge`."""
    said, outdated = cautions.as_assessed(assessment), cautions.outdated(assessment)
    weighed = [*findings.result_of(assessment).cautions, *outdated]
    return [*said, *outdated], {
        "before": findings.before_outage(assessment),
        "doubts": [caution for caution in said if caution not in weighed],
        "outdated": outdated,
    }
