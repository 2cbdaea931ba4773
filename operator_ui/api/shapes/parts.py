"""Short ways to declare a field of an answer."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers


def number(**options: Any) -> serializers.FloatField:
    return serializers.FloatField(**options)


def numbers(help_text: str | None = None, **options: Any) -> serializers.ListField:
    return serializers.ListField(child=number(**options), help_text=help_text)


def texts(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **options)


def number_rows(help_text: str, **options: Any) -> serializers.ListField:
    return serializers.ListField(child=numbers(), help_text=help_text, **options)


def counts(**options: Any) -> serializers.DictField:
    return serializers.DictField(child=serializers.IntegerField(), **options)


def number_or(word: str) -> serializers.Field:
    @extend_schema_field({"oneOf": [{"type": "number"}, {"type": "string", "enum": [word]}]})
    class NumberOrWord(serializers.Field):
        pass

    return NumberOrWord()
