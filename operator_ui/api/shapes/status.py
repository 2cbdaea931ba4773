"""The server's account of itself."""

from rest_framework import serializers

from operator_ui.api.shapes.parts import counts
from operator_ui.api.shapes.plans import SolveSettings
from operator_ui.api.shapes.simulations import SimulationSettings
from operator_ui.models import Role


class Caller(serializers.Serializer):
    username = serializers.CharField()
    role = serializers.ChoiceField(Role.values)


class Defaults(serializers.Serializer):
    solve = SolveSettings()
    simulation = SimulationSettings()


class ServerStatus(serializers.Serializer):
    version = serializers.CharField()
    mode = serializers.ChoiceField(["embedded", "production"])
    user = Caller()
    workers = counts(help_text="Live worker slots, by queue.")
    workers_alive = serializers.BooleanField()
    jobs = counts(help_text="How many are queued, and how many running.")
    limits = counts()
    defaults = Defaults()
