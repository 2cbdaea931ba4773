"""One view serves every page: it finds what the page is about and names the page's script."""

from typing import Any, cast

from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.shortcuts import get_object_or_404
from django.views.generic import TemplateView

from operator_ui.api.serializers.goals import GoalSerializer
from operator_ui.imports.forms import FlowOptionsForm
from operator_ui.models import Run, Topology, User
from operator_ui.pages.steps import in_hand, opening_step
from routing_engine.formats.counters import COUNTER_UNITS
from routing_engine.goals import GOALS


class Page(TemplateView):
    """`name` picks templates/pages/NAME.html and static/js/pages/NAME.js. `step` is the one of
    the operator's path that the page belongs to; a topology's own page has them all.
    """

    name = ""
    step = ""
    model: type[Model] | None = None
    operators_only = False

    def get_template_names(self) -> list[str]:
        return [f"pages/{self.name}.html"]

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        if self.operators_only and not cast(User, self.request.user).can_operate:
            raise PermissionDenied
        subject = get_object_or_404(self.model, pk=kwargs["pk"]) if self.model else None
        step = self.step
        if isinstance(subject, Topology) and not step:
            step = opening_step(subject, self.request.GET.get("step"))
        return super().get_context_data(
            script=f"js/pages/{self.name}.js",
            goals=GoalSerializer(GOALS.values(), many=True).data,
            reading_options=FlowOptionsForm(),
            counter_units=COUNTER_UNITS,
            goal=subject.front_goal if isinstance(subject, Run) else None,
            object=subject,
            step=step,
            **in_hand(subject),
        )
