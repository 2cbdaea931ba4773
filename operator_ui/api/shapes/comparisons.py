"""Two assessments side by side. Utilisations are fractions."""

from rest_framework_dataclasses.serializers import DataclassSerializer

from operator_ui.api.shapes.assessments import FlowDelay, HowOften, Outage, SafetyVerdict
from operator_ui.api.shapes.networks import Network
from routing_engine.evaluation.side_by_side import changes, compare


class ComparedSide(DataclassSerializer):
    """It `is_flattered` if the cautions give a reason for its loads to look lower."""

    verdict = SafetyVerdict()
    outage = Outage(allow_null=True)
    how_often = HowOften(allow_null=True)

    class Meta:
        dataclass = compare.ComparedSide


class DelayPair(DataclassSerializer):
    """One flow in each, by that side's own ids."""

    a = FlowDelay()
    b = FlowDelay()

    class Meta:
        dataclass = changes.DelayPair


class DelayChanges(DataclassSerializer):
    """Counts of the flows that send in both, and the `largest` of those that `changed`."""

    largest = DelayPair(many=True)

    class Meta:
        dataclass = changes.DelayChanges


class AssessmentComparison(DataclassSerializer):
    """`a` is the reference and `b` the candidate. Read the `cautions` before any figure."""

    a = ComparedSide()
    b = ComparedSide()
    delays = DelayChanges(allow_null=True, help_text="An earlier release kept none.")
    removed = Network(help_text="The nodes and links that only `a` has, by ids that `b` lacks.")

    class Meta:
        dataclass = compare.AssessmentComparison
