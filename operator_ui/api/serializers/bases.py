"""The basis of a run, an assessment or a simulation, for a page to print."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from operator_ui.services.bases import basis_facts


class BasisFact(serializers.Serializer):
    heading = serializers.CharField()
    text = serializers.CharField()


@extend_schema_field(BasisFact(many=True))
class BasisFactsField(serializers.Field):
    def __init__(self, source: str = "*") -> None:
        super().__init__(source=source, read_only=True, help_text="What it rests on, in words.")

    def to_representation(self, value: Any) -> list[dict[str, str]]:
        return [{"heading": heading, "text": text} for heading, text in basis_facts(value)]
