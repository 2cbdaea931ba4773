"""A simulation's gain over a baseline's, and how far it holds at full size."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from routing_engine.support.wording import percent


@dataclass(frozen=True, slots=True)
class Gain:
    """Goodput over a baseline's, less 1: as `simulated`, and from `low` to `high` at full size.

    The range is None where either simulation has none. `message` says all of it in words.
    """

    simulated: float
    low: float | None
    high: float | None
    message: str


def gain_over(result: Mapping[str, Any], baseline: Mapping[str, Any]) -> Gain | None:
    """Compare two results' records, or their totals. None if the baseline delivered nothing."""
    if not baseline["total_goodput_mbps"]:
        return None
    simulated = result["total_goodput_mbps"] / baseline["total_goodput_mbps"] - 1
    own, theirs = _range_mbps(result), _range_mbps(baseline)
    if own is None or theirs is None or not theirs[0]:
        message = f"{_signed(simulated)} scaled down, which does not tell the gain at full size"
        return Gain(simulated, None, None, message)
    low, high = own[0] / theirs[1] - 1, own[1] / theirs[0] - 1
    message = _signed(simulated)
    if low < high:
        message += f" scaled down, and an estimated {_signed(low)} to {_signed(high)} at full size"
    return Gain(simulated, low, high, message)


def _range_mbps(result: Mapping[str, Any]) -> list[float] | None:
    # A result of an earlier release has no range, and needs none if it was not scaled.
    if result.get("settings", result)["scale_down"] == 1:
        return [result["total_goodput_mbps"]] * 2
    return result.get("total_goodput_range_mbps")


def _signed(share: float) -> str:
    return ("+" if share > 0 else "") + percent(share)
