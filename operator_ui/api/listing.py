"""Paging and filtering of lists."""

from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.contrib.django_filters import DjangoFilterExtension
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.pagination import LimitOffsetPagination


class Paging(LimitOffsetPagination):
    default_limit = 50
    max_limit = 1000


class ListFilters(filters.DjangoFilterBackend):
    """For a list alone: the routes under one object have parameters of their own."""

    def get_filterset_class(self, view: Any, queryset: QuerySet | None = None) -> Any:
        return super().get_filterset_class(view, queryset) if view.action == "list" else None


class _ListFiltersInSchema(DjangoFilterExtension):
    target_class = f"{__name__}.ListFilters"
    priority = 1


@extend_schema_field(int)
class ById(filters.Filter):
    """An id that names nothing gives an empty list."""

    field_class = forms.IntegerField

    def __init__(self, field_name: str | None = None) -> None:
        messages = {"invalid": "That is not a valid integer."}
        super().__init__(field_name, min_value=0, max_value=2**63 - 1, error_messages=messages)


class _TrueOrFalse(forms.Field):
    """Django's own field would take a misspelt value for no filter at all."""

    def to_python(self, value: Any) -> bool | None:
        try:
            return serializers.BooleanField().run_validation(value) if value else None
        except serializers.ValidationError as error:
            raise forms.ValidationError("That is not a valid boolean.") from error


@extend_schema_field(bool)
class Whether(filters.Filter):
    """Keeps the rows for which the condition is as asked."""

    field_class = _TrueOrFalse

    def __init__(self, condition: Q, **options: Any) -> None:
        super().__init__(**options)
        self.condition = condition

    def filter(self, rows: QuerySet, value: bool | None) -> QuerySet:
        return rows if value is None else rows.filter(self.condition if value else ~self.condition)
