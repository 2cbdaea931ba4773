"""What the view sets share."""

from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import mixins, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer

from operator_ui.access.permissions import OperatorWrites, user_of
from operator_ui.api import responses
from operator_ui.ids import ID_PATTERN
from operator_ui.models import User
from operator_ui.services import deleting, edits
from operator_ui.services.exports import Writer

FOR_OPERATORS: dict[str, Any] = {"detail": True, "permission_classes": [OperatorWrites]}


def queried(query: type[Serializer], request: Request) -> dict[str, Any]:
    serializer = query(data=request.query_params)
    serializer.is_valid(raise_exception=True)
    return dict(serializer.validated_data)


def export_action(
    formats: dict[str, Writer], description: str, query: type[Serializer] | None = None
) -> Any:
    """Make the route `export/FORMAT/`, which downloads the object. Writers take the `query`."""

    @extend_schema(
        description=description,
        parameters=[
            OpenApiParameter("file_format", location="path", enum=list(formats)),
            *([query] if query else []),
        ],
        responses={(200, "application/octet-stream"): OpenApiTypes.BINARY},
    )
    @action(detail=True, url_path=f"export/(?P<file_format>{'|'.join(formats)})")
    def export(self: Listed, request: Request, file_format: str, **_: Any) -> HttpResponseBase:
        item, (extension, write) = self.get_object(), formats[file_format]
        name = str(item) if extension == file_format else f"{item} {file_format}"
        content = write(item, **(queried(query, request) if query else {}))
        if isinstance(content, str | bytes):
            return responses.download(content, name, extension)
        return responses.streamed(request, content, name, extension)

    return export


class Listed(mixins.ListModelMixin, viewsets.GenericViewSet):
    lookup_value_regex = ID_PATTERN

    @property
    def user(self) -> User:
        return user_of(self.request)


class Resource(mixins.RetrieveModelMixin, Listed):
    def show(self, pk: int, status: int = 200) -> Response:
        """Answer with the object as it now is in the database."""
        return Response(self.get_serializer(self.get_queryset().get(pk=pk)).data, status)


class Deletable(Resource):
    @extend_schema(parameters=[OpenApiParameter("confirm", bool)])
    def destroy(self, request: Request, **_: Any) -> Response:
        """Refused with 409 if anything would be lost with it, unless `confirm` is true."""
        confirmed = request.query_params.get("confirm", "").lower() in ("true", "1")
        deleting.delete(self.user, self.get_object(), confirmed=confirmed)
        return Response(status=204)


class Dataset(Deletable):
    def partial_update(self, request: Request, **_: Any) -> Response:
        """Change the name or the description. Only its author or an administrator may rename it."""
        item = self.get_object()
        serializer = self.get_serializer(item, request.data, partial=True)
        serializer.is_valid(raise_exception=True)
        edits.describe(self.user, item, **serializer.validated_data)
        return self.show(item.pk)
