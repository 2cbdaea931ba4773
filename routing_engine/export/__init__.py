"""One solution of a plan, in the forms that other tools and switches read."""

from routing_engine.export.catalogue import FORMATS
from routing_engine.export.front import front_json
from routing_engine.export.policies import policies_json
from routing_engine.export.solution import paths_csv, solution_json

__all__ = ["FORMATS", "front_json", "paths_csv", "policies_json", "solution_json"]
