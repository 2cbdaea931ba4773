"""Policies of any segment lists as plain JSON data, in which a list outlives what it names."""

from collections.abc import Iterable
from typing import Annotated, Any

import msgspec

from routing_engine.errors import InputError
from routing_engine.model.policies import MAX_WEIGHT, Segment, SegmentPolicy, Segments

_SOME = msgspec.Meta(min_length=1)


class _Segment(msgspec.Struct, omit_defaults=True, forbid_unknown_fields=True):
    to: str
    links: tuple[str, ...] = ()


class _List(msgspec.Struct):
    weight: Annotated[int, msgspec.Meta(ge=1, le=MAX_WEIGHT)]
    segments: Annotated[list[_Segment], _SOME]


class _Policy(msgspec.Struct):
    source: str
    target: str
    lists: Annotated[list[_List], _SOME]


def segments_to_records(segments: Segments) -> list[dict[str, Any]]:
    return [{"to": end} | ({"links": list(links)} if links else {}) for end, links in segments]


def segments_from_records(entries: Any, place: str) -> Segments:
    return _segments(_converted(entries, Annotated[list[_Segment], _SOME], place))


def in_place_to_records(policies: Iterable[SegmentPolicy]) -> list[dict[str, Any]]:
    return [
        {
            "source": policy.source,
            "target": policy.target,
            "lists": [
                {"weight": weight, "segments": segments_to_records(segments)}
                for segments, weight in policy.lists.items()
            ],
        }
        for policy in policies
    ]


def in_place_from_records(entries: Any, place: str) -> tuple[SegmentPolicy, ...]:
    found: dict[tuple[str, str], SegmentPolicy] = {}
    for index, entry in enumerate(_converted(entries, list[_Policy], place)):
        lists = {_segments(each.segments): each.weight for each in entry.lists}
        policy = SegmentPolicy(entry.source, entry.target, lists)
        if policy.ends in found or len(lists) < len(entry.lists):
            raise InputError(f"{place}[{index}]: its pair, or one of its lists, is given twice")
        if policy.source == policy.target or any(x[-1].end != policy.target for x in lists):
            raise InputError(f"{place}[{index}]: each list has to lead to the target")
        found[policy.ends] = policy
    return tuple(found.values())


def _segments(entries: list[_Segment]) -> Segments:
    return tuple(Segment(each.to, each.links) for each in entries)


def _converted(entries: Any, kind: Any, place: str) -> Any:
    try:
        return msgspec.convert(entries, kind)
    except msgspec.ValidationError as error:
        raise InputError(f"{place}: {error}") from error
