"""One solution of a plan, in the forms that other tools and switches read."""

from routing_engine.export.solution import paths_csv, solution_json

__all__ = ["paths_csv", "solution_json"]
