from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from operator_ui.access import tokens
from operator_ui.access.permissions import AdministratorOnly, SessionOnly
from operator_ui.api import filters
from operator_ui.api.serializers import accounts as serializers
from operator_ui.api.views.base import Listed
from operator_ui.models import ApiToken, AuditEntry


class TokenViewSet(Listed):
    """Your own API tokens. A token acts with your role."""

    queryset = ApiToken.objects.all()
    serializer_class = serializers.TokenSerializer
    permission_classes = [SessionOnly]

    def get_queryset(self) -> QuerySet[ApiToken]:
        return super().get_queryset().filter(user=self.request.user.pk)

    @extend_schema(responses={201: serializers.IssuedTokenSerializer})
    def create(self, request: Request) -> Response:
        """Make a token. This answer is the only time it is shown."""
        serializer = self.get_serializer(data=request.data)
        serializer.is_valid(raise_exception=True)
        token, secret = tokens.issue_token(self.user, **serializer.validated_data)
        issued = serializers.IssuedTokenSerializer(token, context={"secret": secret})
        return Response(issued.data, 201, headers={"Cache-Control": "no-store"})

    def destroy(self, request: Request, **_: Any) -> Response:
        """Revoke the token."""
        tokens.revoke_token(self.get_object(), self.user)
        return Response(status=204)


class AuditViewSet(Listed):
    """Who imported, launched, approved or deleted what."""

    queryset = AuditEntry.objects.all()
    serializer_class = serializers.AuditEntrySerializer
    permission_classes = [AdministratorOnly]
    filterset_class = filters.AuditFilters
