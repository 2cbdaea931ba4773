"""One shape for every refusal: a sentence, the problems one by one, and those of each field."""

import re
from collections.abc import Iterator
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.http import Http404
from django.utils.text import camel_case_to_spaces
from rest_framework import exceptions
from rest_framework.response import Response
from rest_framework.views import exception_handler

from operator_ui.database.failures import explain
from operator_ui.errors import ConflictError, TooManyJobsError
from routing_engine.errors import FlowfrontError, InputError

_PROBLEMS_LISTED = 1000
_DJANGOS_NOT_FOUND = re.compile(r"No (\w+) matches")


def error_response(error: Exception, context: dict[str, Any]) -> Response | None:
    if failure := explain(error):
        return _refusal(failure.status, failure.message)
    match error:
        case InputError():
            return _refusal(400, str(error), problems=error.problems[:_PROBLEMS_LISTED])
        case ConflictError():
            return _refusal(409, str(error), **error.extra)
        case TooManyJobsError():
            return _refusal(429, str(error))
        case FlowfrontError():
            return _refusal(400, str(error))
        case RecursionError():
            return _refusal(400, "The request is nested too deeply.")
        case ObjectDoesNotExist():
            return _refusal(404, "It has been deleted.")
        case Http404():
            return _refusal(404, _not_found(error))
        case exceptions.ValidationError():
            return _invalid(error.detail)
    if (response := exception_handler(error, context)) is not None:
        response.data = _refusal(response.status_code, response.data["detail"]).data
    return response


def _not_found(error: Http404) -> str:
    model = _DJANGOS_NOT_FOUND.match(str(error))
    what = camel_case_to_spaces(model[1]) if model else "item"
    return f"There is no such {what}. It may have been deleted."


def _invalid(detail: Any) -> Response:
    faults = list(_flattened(detail, ""))[:_PROBLEMS_LISTED]
    fields: dict[str, list[str]] = {}
    for place, message in faults:
        fields.setdefault(place, []).append(message)
    fields.pop("", None)
    problems = [f"{place}: {message}" if place else message for place, message in faults]
    return _refusal(400, str(InputError(problems)), problems=problems, fields=fields)


def _flattened(detail: Any, place: str) -> Iterator[tuple[str, str]]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            step = "" if name == "non_field_errors" else str(name)
            yield from _flattened(inner, ".".join(filter(None, (place, step))))
    elif isinstance(detail, list):
        for inner in detail:
            yield from _flattened(inner, place)
    else:
        yield place, str(detail)


def _refusal(status: int, detail: str, **extra: Any) -> Response:
    return Response({"detail": detail, "problems": [detail], "fields": {}, **extra}, status)
