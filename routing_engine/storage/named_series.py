"""A long series that a plan names by its digest, and that is read again when it is needed."""

import hashlib
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import cache, partial, reduce
from pathlib import Path
from typing import Annotated, Any

import msgspec
import numpy as np

from routing_engine.errors import InputError
from routing_engine.model.blocks import row_blocks
from routing_engine.model.maintenance import real_network
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Floats, Plan
from routing_engine.model.planned_series import MAX_PLANNED_VALUES, with_samples
from routing_engine.model.policies import Steering
from routing_engine.model.records import Record
from routing_engine.model.series import Series, check_size, check_times, time_text
from routing_engine.model.series_origin import SeriesOrigin
from routing_engine.routings.carry_over import positions_in

# About 10 MB in a plan.
VALUES_ALWAYS_HELD = 1_000_000


class _Named(msgspec.Struct):
    sha256: Annotated[str, msgspec.Meta(pattern="^[0-9a-f]{64}$")]
    path: Annotated[str, msgspec.Meta(pattern="^[^\\x00]+$", max_length=4096)] | None = None
    options: dict[str, Any] = {}
    scales: Annotated[
        tuple[Annotated[float, msgspec.Meta(gt=0)], ...], msgspec.Meta(max_length=1000)
    ] = ()


def is_named(steering: Steering | None) -> bool:
    """Whether a plan file leaves its series out. What may be the only copy stays, if it fits."""
    if steering is None or steering.demands_mbps is None:
        return steering is not None and steering.fetch is not None
    return steering.demands_mbps.size > (
        VALUES_ALWAYS_HELD if steering.origin else MAX_PLANNED_VALUES
    )


def name_to_record(steering: Steering) -> Record:
    digest = steering.digest
    if digest is None:
        whole = with_samples(steering)
        assert whole.times_s is not None and whole.demands_mbps is not None
        digest = digest_of(whole.times_s, whole.demands_mbps)
    origin = asdict(steering.origin or SeriesOrigin())
    return {"sha256": digest} | {key: msgspec.to_builtins(x) for key, x in origin.items() if x}


def with_name(steering: Steering, record: Record, topology: Topology, flows: FlowSet) -> Steering:
    """Read a plan's `times_s` and `series`. The samples are looked for once they are asked for."""
    try:
        named = msgspec.convert(record["series"], _Named)
        times_s = np.array(msgspec.convert(record.get("times_s"), list[float]))
        check_size(len(times_s), len(flows))
        check_times(times_s)
        if not len(times_s):
            raise InputError("It has no samples.")
    except (msgspec.ValidationError, InputError) as error:
        raise InputError(f"steering: series and times_s: {error}") from error
    origin = SeriesOrigin(named.path, named.options, named.scales)
    steering = replace(steering, times_s=times_s, origin=origin, digest=named.sha256)
    # Only a plan that is read from a file may lead to other files.
    return replace(steering, fetch=_fetcher(steering, topology, flows, []))


def found_at(plan: Plan, plan_path: Path, series: Path | Series | None) -> Plan:
    """Take it from `series`, or else from where it was read, or else from beside the plan."""
    if not (steering := plan.steering) or not steering.origin or not steering.fetch:
        return plan
    places: list[Path | Series] = [] if series is None else [series]
    if series is None and (path := steering.origin.path):
        both = Path(path), plan_path.resolve().parent / Path(path).name
        places += [each for each in dict.fromkeys(both) if _is_there(each)]
    fetch = _fetcher(steering, plan.topology, plan.flows, places)
    return replace(plan, steering=replace(steering, fetch=fetch))


def digest_of(times_s: Floats, demands_mbps: Floats) -> str:
    digest = hashlib.sha256(times_s.astype("<f8").data)
    for block in row_blocks(demands_mbps):
        digest.update(np.ascontiguousarray(block, "<f8").data)
    return digest.hexdigest()


def _is_there(path: Path) -> bool:
    try:
        return path.is_file() or path.is_dir()
    except OSError:
        return False


def _fetcher(
    steering: Steering, topology: Topology, flows: FlowSet, places: list[Path | Series]
) -> Callable[[], Floats]:
    return cache(partial(_fetched, steering, topology, flows, places))


def _fetched(
    steering: Steering, topology: Topology, flows: FlowSet, places: list[Path | Series]
) -> Floats:
    times_s, origin, causes = steering.times_s, steering.origin, []
    assert times_s is not None and origin is not None
    for place in places:
        try:
            series = place if isinstance(place, Series) else _read(place, topology, origin)
            demands_mbps = _part_of(series, flows, times_s, origin.scales).filled_mbps
            if digest_of(times_s, demands_mbps) == steering.digest:
                return demands_mbps
            cause = "its values are not those that were planned for"
        except InputError as error:
            cause = error.problems[0].removeprefix(f"{place}: ").rstrip(".")
        causes.append(
            f"{'The one given' if isinstance(place, Series) else place} is not it: {cause}."
        )
    if origin.path and not places:
        causes.append(f"It was read from {origin.path}.")
    from routing_engine.formats.parsing.ways_on import option  # slow to load

    raise InputError(
        f"This needs the series that was planned for, which the plan names and does not hold: "
        f"{len(times_s):,} samples from {time_text(times_s[0])} to {time_text(times_s[-1])}. "
        + " ".join([*causes, f"Give it with {option('--flows')}."])
    )


def _read(path: Path, topology: Topology, origin: SeriesOrigin) -> Series:
    from routing_engine.formats import ReadOptions, read_flows  # slow to load

    try:
        options = msgspec.convert(origin.options, ReadOptions)
    except msgspec.ValidationError as error:
        raise InputError(f"the plan's options for reading it are wrong: {error}") from error
    if not (series := read_flows(path, real_network(topology)[0], options).series):
        raise InputError("it is a single matrix")
    return series


def _part_of(series: Series, flows: FlowSet, times_s: Floats, scales: tuple[float, ...]) -> Series:
    if len(lacking_s := np.setdiff1d(times_s, series.times_s)):
        raise InputError(f"it has no sample at {time_text(lacking_s[0])}")
    columns = positions_in(flows, series.flows)
    if (columns < 0).any():
        flow = flows[int(columns.argmin())]
        raise InputError(f"it has no flow from {flow.source} to {flow.target}")
    if len(times_s) < len(series.times_s):
        series = series.only(np.isin(series.times_s, times_s))
    if not np.array_equal(columns, np.arange(len(series.flows))):
        series = series.changed(flows, lambda block: block[:, columns])
    return reduce(Series.scaled, scales, series)
