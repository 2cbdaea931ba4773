"""The routes of a solution that launch a job."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from operator_ui.api import querysets
from operator_ui.api.serializers.fields import Input
from operator_ui.api.serializers.following import FollowedSeriesSerializer
from operator_ui.api.serializers.runs import RunSerializer
from operator_ui.api.serializers.solutions import (
    NewBaseline,
    NewFollowing,
    NewRefinement,
    NewReplan,
)
from operator_ui.api.serializers.studies import AnalysisSerializer, NewFailureSweep, NewWhatIf
from operator_ui.api.views.base import Resource
from operator_ui.models import Job, Run
from operator_ui.services import following, replans, runs, studies

_ANALYSIS = dict.fromkeys((200, 201), AnalysisSerializer)


def _run_response(run: Run, launched: bool = True) -> Response:
    return Response(RunSerializer(querysets.runs().get(pk=run.pk)).data, 201 if launched else 200)


class SolutionJobs(Resource):
    @extend_schema(request=NewRefinement, responses={201: RunSerializer})
    @action(detail=True, methods=["post"])
    def refine(self, request: Request, **_: Any) -> Response:
        """Solve the mixed-integer model at this throughput, for a tighter delay and bound."""
        data = NewRefinement.read(request.data)
        return _run_response(runs.launch_refinement(self.user, self.get_object(), **data))

    @extend_schema(request=NewReplan, responses={201: RunSerializer})
    @action(detail=True, methods=["post"])
    def replan(self, request: Request, **_: Any) -> Response:
        """Adapt the solution to new flows or a new topology, trading its quality against churn."""
        data = NewReplan.read(request.data)
        return _run_response(replans.launch_replan(self.user, self.get_object(), **data))

    @extend_schema(request=NewFollowing, responses={201: FollowedSeriesSerializer})
    @action(detail=True, methods=["post"])
    def follow(self, request: Request, **_: Any) -> Response:
        """Replan for each sample of a series in turn, from the last one's recommendation."""
        data = NewFollowing.read(request.data)
        followed = following.launch_following(self.user, self.get_object(), **data)
        stored = querysets.followed_series().get(pk=followed.pk)
        return Response(FollowedSeriesSerializer(stored).data, 201)

    @extend_schema(request=NewBaseline, responses=dict.fromkeys((200, 201), RunSerializer))
    @action(detail=True, methods=["post"])
    def baseline(self, request: Request, **_: Any) -> Response:
        """OSPF or ECMP on the same network and flows. An existing run is reused."""
        data = NewBaseline.read(request.data)
        return _run_response(*runs.baseline_of(self.user, self.get_object().run, **data))

    @extend_schema(request=NewWhatIf, responses=_ANALYSIS)
    @action(detail=True, methods=["post"], url_path="what-if")
    def what_if(self, request: Request, **_: Any) -> Response:
        """The traffic lost to failures or more demand: at once, reconverged and re-optimised."""
        return self._analyse(Job.Kind.WHAT_IF, NewWhatIf)

    @extend_schema(request=NewFailureSweep, responses=_ANALYSIS)
    @action(detail=True, methods=["post"], url_path="failure-sweep")
    def failure_sweep(self, request: Request, **_: Any) -> Response:
        """Rank every single failure by the harm it does."""
        return self._analyse(Job.Kind.FAILURE_SWEEP, NewFailureSweep)

    @extend_schema(request=None, responses=_ANALYSIS)
    @action(detail=True, methods=["post"])
    def upgrades(self, request: Request, **_: Any) -> Response:
        """Rank links by the throughput that more capacity would buy."""
        return self._analyse(Job.Kind.UPGRADES, Input)

    def _analyse(self, kind: Job.Kind, question: type[Input]) -> Response:
        parameters = question.read(self.request.data)
        analysis, launched = studies.launch_analysis(self.user, self.get_object(), kind, parameters)
        stored = querysets.analyses().get(pk=analysis.pk)
        return Response(AnalysisSerializer(stored).data, 201 if launched else 200)
