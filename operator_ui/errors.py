"""Refusals that are not about the input's form, each with its own status, and failures in words."""

import re
from typing import Any

from routing_engine.errors import FlowfrontError

_SETTING = re.compile(r"^([a-z]+(?:_[a-z]+)*): ", re.MULTILINE)
_LABELS = {"set_aside": "Exempt links"}


class ConflictError(FlowfrontError):
    """The request does not fit the present state. `extra` helps the caller to proceed."""

    def __init__(self, message: str, **extra: Any) -> None:
        super().__init__(message)
        self.extra = extra


class TooManyJobsError(FlowfrontError):
    """The user has to wait for some of their jobs to end."""


def for_people(error: FlowfrontError) -> str:
    """For a failure that is stored and shown later: a setting that it begins with is spelt out."""

    def label(found: re.Match[str]) -> str:
        return f"{_LABELS.get(found[1]) or found[1].replace('_', ' ').capitalize()}: "

    return _SETTING.sub(label, str(error))
