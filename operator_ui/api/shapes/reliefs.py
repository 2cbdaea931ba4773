"""Remedies side by side. Utilisations are fractions."""

from rest_framework import serializers
from rest_framework_dataclasses.serializers import DataclassSerializer

from operator_ui.api.serializers.jobs import JobSerializer
from operator_ui.models import Remedy
from operator_ui.services.relief import choice, summary, weighing


class RemedyLoads(DataclassSerializer):
    __doc__ = weighing.Loads.__doc__

    class Meta:
        dataclass = weighing.Loads


class RemedyChoice(DataclassSerializer):
    __doc__ = choice.Choice.__doc__

    class Meta:
        dataclass = choice.Choice
        exclude = ("floor", "obstacle")


class WeighedRemedy(DataclassSerializer):
    __doc__ = weighing.WeighedRemedy.__doc__

    approach = serializers.ChoiceField(Remedy.Approach.values)
    job = JobSerializer(allow_null=True)
    choice = RemedyChoice(allow_null=True)
    loads = RemedyLoads(allow_null=True)

    class Meta:
        dataclass = weighing.WeighedRemedy


class RemedyComparison(DataclassSerializer):
    __doc__ = summary.RemedyComparison.__doc__

    today = RemedyLoads()
    remedies = WeighedRemedy(many=True)

    class Meta:
        dataclass = summary.RemedyComparison
