"""Paging and filtering of lists."""

from dataclasses import dataclass
from typing import Any

from django.db.models import Q, QuerySet
from rest_framework import serializers
from rest_framework.filters import BaseFilterBackend
from rest_framework.pagination import LimitOffsetPagination
from rest_framework.request import Request

from routing_engine.errors import InputError

_FIELDS: dict[str, serializers.Field] = {
    "integer": serializers.IntegerField(min_value=0, max_value=2**63 - 1),
    "string": serializers.CharField(),
    "boolean": serializers.BooleanField(),
}


class Paging(LimitOffsetPagination):
    default_limit = 50
    max_limit = 1000


@dataclass(frozen=True)
class Filter:
    """A query parameter. `lookup` takes its value; a condition is switched by true or false."""

    lookup: str | Q
    kind: str = "integer"


class QueryFilter(BaseFilterBackend):
    """Applies a view's `filters` to its list."""

    def filter_queryset(self, request: Request, queryset: QuerySet, view: Any) -> QuerySet:
        for name, rule in _filters_of(view).items():
            if not (text := request.query_params.get(name)):
                continue
            try:
                value = _FIELDS[rule.kind].run_validation(text)
            except serializers.ValidationError as error:
                raise InputError(f"{name}: {text!r} is not a valid {rule.kind}") from error
            if isinstance(rule.lookup, Q):
                queryset = queryset.filter(rule.lookup if value else ~rule.lookup)
            else:
                queryset = queryset.filter(**{rule.lookup: value})
        return queryset

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        return [
            {"name": name, "in": "query", "required": False, "schema": {"type": rule.kind}}
            for name, rule in _filters_of(view).items()
        ]


def _filters_of(view: Any) -> dict[str, Filter]:
    return getattr(view, "filters", {}) if view.action == "list" else {}
