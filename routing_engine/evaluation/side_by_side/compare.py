"""Two assessments as the API and the page set them side by side."""

from dataclasses import dataclass

from routing_engine.errors import InputError
from routing_engine.evaluation.answer import how_often
from routing_engine.evaluation.history import HowOften
from routing_engine.evaluation.result import Outage
from routing_engine.evaluation.side_by_side import changes, questions
from routing_engine.evaluation.side_by_side.figures import Figure, headline_figures, is_flattered
from routing_engine.evaluation.side_by_side.matching import Assessed, Matching
from routing_engine.evaluation.verdict import SafetyVerdict
from routing_engine.model.network import Topology


@dataclass(frozen=True, slots=True)
class ComparedSide:
    """It `is_flattered` if the cautions give a reason for its loads to look lower."""

    verdict: SafetyVerdict
    outage: Outage | None
    failures_tried: str
    how_often: HowOften | None
    is_flattered: bool
    is_flattered_under_failure: bool


@dataclass(frozen=True)
class AssessmentComparison:
    """`cautions` come before any figure. Unless they were `tried_alike`, a link's or a flow's
    worst under failure is not to be set against the other side's.

    Networks that are not related have no `network_changes`, `links`, `dangers` or `delays`.
    """

    threshold: float
    cautions: tuple[str, ...]
    a: ComparedSide
    b: ComparedSide
    is_related: bool
    tried_alike: bool
    aspects: tuple[questions.Aspect, ...]
    figures: tuple[Figure, ...]
    network_changes: tuple[str, ...]
    links: tuple[changes.LinkPair, ...]
    dangers: tuple[changes.DangerPair, ...]
    delays: changes.DelayChanges | None


def compare_assessments(matching: Matching) -> AssessmentComparison:
    """Raises `InputError` unless both verdicts are at one threshold."""
    threshold, is_related = matching.a.verdict.threshold, matching.is_related
    if matching.b.verdict.threshold != threshold:
        raise InputError("Two assessments are compared at one threshold.")
    changed = questions.network_changes(matching)
    aspects = questions.aspects(matching, changed)
    advantages = questions.advantages(matching, {each.topic for each in aspects if each.differs})

    def side(which: questions.Which, own: Assessed) -> ComparedSide:
        return ComparedSide(
            own.verdict,
            own.found.outage,
            own.found.failures_tried,
            how_often(own.found, threshold),
            is_flattered(which, advantages, under_failure=False),
            is_flattered(which, advantages, under_failure=True),
        )

    return AssessmentComparison(
        threshold,
        tuple(dict.fromkeys(each.text for each in advantages)),
        side("a", matching.a),
        side("b", matching.b),
        is_related,
        matching.tried_alike,
        tuple(aspects),
        tuple(headline_figures(matching, advantages, threshold)),
        tuple(changed),
        tuple(changes.link_pairs(matching)) if is_related else (),
        tuple(changes.danger_pairs(matching)) if is_related else (),
        changes.delay_changes(matching) if is_related else None,
    )


def removed_parts(matching: Matching) -> Topology:
    """The nodes and links that only the reference has, to be drawn on the candidate's network."""
    before, after = matching.reference, matching.b.basis.topology
    if not matching.is_related:
        return Topology((), ())
    return Topology(
        tuple(node for node in before.nodes if node.id not in after.node_index),
        tuple(link for link in before.links if link.id not in after.link_index),
    )
