"""A goal that edits the network and proves nothing. It shows that a goal is all it takes."""

from dataclasses import dataclass
from typing import Annotated

from routing_engine import Basis, Decision, evaluate
from routing_engine.evaluation.edited import plan_of_edits
from routing_engine.goals import landmarks
from routing_engine.goals.goal import BUSIEST, Axis, Goal, Highlight, Landmark
from routing_engine.model.run_settings import RunSettings
from routing_engine.model.typed import Positive, expecting


@dataclass(frozen=True, kw_only=True)
class MetricSettings(RunSettings):
    raised_cost: Annotated[Positive, expecting("a cost above 0", "Cost to try")] = 100.0


def _plan(topology, flows, settings, monitor):
    """Cost out the one link that relieves the busiest most, or else leave the network alone."""
    basis = Basis(topology, flows, settings.ack_ratio)

    def busiest(edits):
        (found,) = evaluate(basis, Decision(edits=edits))
        return found.utilisations.max()

    tried = [{link.id: {"igp_cost": settings.raised_cost}} for link in topology.links]
    best = min([{}, *tried], key=busiest)
    return plan_of_edits(topology, flows, settings.to_record(), [best, {}] if best else [{}])


_CHANGES = Axis(
    "changed_metrics",
    "Metrics changed",
    "count",
    higher_is_better=False,
    target="at_most_metrics",
    target_label="Metrics at most",
    unmet="No solution changes {wanted:g} metrics or fewer.",
    measure=lambda plan, solution: len(solution.edits),
    nouns=("metric", "metrics"),
)
METRIC = Goal(
    name="metric",
    title="Busiest link against metrics changed",
    question="Does one metric relieve the busiest link?",
    headline="{x} with {y} changed",
    x=BUSIEST,
    y=_CHANGES,
    landmarks=(
        Landmark("relieved", "Relieved", landmarks.best_x),
        Landmark("untouched", "Untouched", landmarks.best_y),
    ),
    default_landmark="relieved",
    bound=None,
    highlights=(Highlight("relieved_to", "Relieved to", "relieved", BUSIEST),),
    plan=_plan,
    settings_type=MetricSettings,
    fixed={"algorithm": "lp", "path_algorithm": "any"},
    searches="one metric",
)
