"""One solution of a plan, in the forms that other tools, routers and switches read."""

from routing_engine.export.catalogue import FORMATS
from routing_engine.export.edits import edits_json
from routing_engine.export.front import front_json
from routing_engine.export.metrics.order import metric_order
from routing_engine.export.policies import policies_json
from routing_engine.export.rollout import Rollout
from routing_engine.export.routers.files import router_files
from routing_engine.export.solution import paths_csv, solution_json
from routing_engine.export.steps import steps_json

__all__ = [
    "FORMATS",
    "Rollout",
    "edits_json",
    "front_json",
    "metric_order",
    "paths_csv",
    "policies_json",
    "router_files",
    "solution_json",
    "steps_json",
]
