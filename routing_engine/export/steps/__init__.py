"""The update from one set of rates to the next, as ordered steps that overload no link."""

from routing_engine.export.steps.record import steps_json, steps_record

__all__ = ["steps_json", "steps_record"]
