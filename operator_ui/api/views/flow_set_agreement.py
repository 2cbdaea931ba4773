"""The routes that set a flow set's loads beside its topology's counters."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from operator_ui.api.serializers.counters import AgreementQuery, PortQuery
from operator_ui.api.shapes.counters import Agreement, PortOverTime
from operator_ui.api.views.base import Dataset, queried
from operator_ui.services.counters.agreement import agreement_of, port_over_time


class FlowSetAgreement(Dataset):
    @extend_schema(parameters=[AgreementQuery], responses=Agreement)
    @action(detail=True)
    def agreement(self, request: Request, **_: Any) -> Response:
        """Where the loads on today's network disagree with the counters, in the latest samples."""
        return Response(agreement_of(self.get_object(), **queried(AgreementQuery, request)))

    @extend_schema(parameters=[PortQuery], responses=PortOverTime)
    @action(detail=True, url_path="agreement/port")
    def port_over_time(self, request: Request, **_: Any) -> Response:
        """One of those ports, measured and modelled in each sample."""
        return Response(port_over_time(self.get_object(), **queried(PortQuery, request)))
