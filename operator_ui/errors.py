"""Refusals that are not about the input's form. The API gives each its own status."""

from typing import Any

from routing_engine.errors import FlowfrontError


class ConflictError(FlowfrontError):
    """The request does not fit the present state. `extra` helps the caller to proceed."""

    def __init__(self, message: str, **extra: Any) -> None:
        super().__init__(message)
        self.extra = extra


class TooManyJobsError(FlowfrontError):
    """The user has to wait for some of their jobs to end."""
