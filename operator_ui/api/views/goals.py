from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from operator_ui.api.serializers.goals import GoalSerializer
from routing_engine.goals import GOALS


class GoalsView(APIView):
    @extend_schema(responses=GoalSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The questions that a run can answer, with their axes, named points and wording."""
        return Response(GoalSerializer(GOALS.values(), many=True).data)
