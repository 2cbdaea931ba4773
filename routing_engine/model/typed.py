"""Checking values against their type annotations, in words that name the field and the cause."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Annotated, Any, ClassVar, get_args, get_origin, get_type_hints

import msgspec
from msgspec import Meta

# Beyond this, a sum of a few numbers would overflow.
_LARGEST = 1e300


def expecting(words: str, title: str = "") -> Meta:
    """Annotates a field with what follows "expected", and a `title` for its flag and form."""
    return Meta(description=words, title=title or None)


Number = Annotated[float, Meta(gt=-_LARGEST, lt=_LARGEST)]
Amount = Annotated[float, Meta(ge=0, lt=_LARGEST)]
Positive = Annotated[float, Meta(gt=0, lt=_LARGEST)]
Share = Annotated[float, Meta(ge=0, le=1)]
Fraction = Annotated[Share, expecting("a number from 0 to 1")]


def type_problems(kind: type, values: Mapping[str, Any]) -> Iterator[str]:
    """Yield a sentence for each value that its field of this dataclass or `TypedDict` refuses."""
    for name, hint in _hints(kind).items():
        if name not in values:
            continue
        try:
            msgspec.convert(values[name], hint)
        except (msgspec.ValidationError, OverflowError) as error:
            expected = about(kind, name).description
            cause = f"expected {expected}, not {values[name]!r}" if expected else error
            yield f"{name}: {cause}"


def about(kind: type, name: str) -> Meta:
    """A field's `expecting`, or one that says nothing."""
    hint = _hints(kind)[name]
    notes = get_args(hint)[1:] if get_origin(hint) is Annotated else ()
    return next((note for note in reversed(notes) if note.description), Meta())


@cache
def _hints(kind: type) -> dict[str, Any]:
    hints = get_type_hints(kind, include_extras=True)
    return {name: hint for name, hint in hints.items() if get_origin(hint) is not ClassVar}
