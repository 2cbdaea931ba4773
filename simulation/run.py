"""Simulate one solution of a plan."""

from collections import defaultdict
from dataclasses import replace
from threading import Thread
from typing import NamedTuple

import numpy as np

from routing_engine.choice import select
from routing_engine.errors import InputError
from routing_engine.evaluation.cautions import on_one_matrix
from routing_engine.model.plan import Plan
from routing_engine.routings.explicit import as_deployed
from routing_engine.support.progress import SILENT, Monitor
from simulation.kernel.links import cut
from simulation.kernel.loop import advance
from simulation.kernel.state import World
from simulation.layout import Wiring, build_world
from simulation.measurement import Recorder
from simulation.notes import write_notes
from simulation.outages import Outages, find_outages
from simulation.result import SimulationResult
from simulation.settings import SimulationSettings
from simulation.sources import Source, find_sources, transport_for
from simulation.workload import estimate_sources

_EVENTS_BETWEEN_REPORTS = 1_000_000
_SECONDS_BETWEEN_POLLS = 0.25


class Prepared(NamedTuple):
    """A solution as it would be deployed, with its sources of traffic and its settled scale."""

    plan: Plan
    deployed_index: int
    solution_index: int
    settings: SimulationSettings
    sources: list[Source]
    scale: float
    assumed: tuple[str, ...]


def simulate(
    plan: Plan,
    solution_index: int,
    settings: SimulationSettings | None = None,
    monitor: Monitor = SILENT,
) -> SimulationResult:
    """The same plan, solution and settings always give the same result."""
    return run_prepared(prepare(plan, solution_index, settings, monitor), monitor)


def prepare(
    plan: Plan, solution_index: int, settings: SimulationSettings | None, monitor: Monitor
) -> Prepared:
    """The first half of `simulate`, which settles the sources and the scale."""
    settings = settings or SimulationSettings()
    monitor.report("Preparing the simulation", 0.0)
    assumed = tuple(on_one_matrix(plan, index := select(plan, solution_index)))
    plan, index = as_deployed(plan, index, monitor.quiet())
    sources = find_sources(plan, index, settings, monitor)
    work = estimate_sources(plan.topology, sources, settings)
    scale = work.suggested_scale_down if settings.scale_down == "auto" else settings.scale_down
    return Prepared(plan, index, solution_index, settings, sources, scale, assumed)


def run_prepared(prepared: Prepared, monitor: Monitor) -> SimulationResult:
    """The second half of `simulate`, for a caller that needs the scale before the run."""
    plan, index, solution_index, settings, sources, scale, assumed = prepared
    wiring = Wiring(plan.topology)
    world = build_world(wiring, sources, settings, scale, monitor)
    outages = find_outages(wiring, settings)
    recorder = Recorder(world, sources, scale)
    _wait_for_compiler(world, monitor)
    _play(world, outages, settings, recorder, monitor)
    flows = recorder.flow_results(plan, index)
    result = SimulationResult(
        settings=replace(settings, transport=transport_for(plan, settings), scale_down=scale),
        solution=solution_index,
        flows=flows,
        links=recorder.link_results(plan.topology, outages),
        goodput_mbps_series=recorder.goodput_mbps_series(),
        packets=recorder.packet_counts(),
        notes=(*assumed, *write_notes(plan, sources, settings, scale)),
        basis=plan.report.get("basis", {}),
        classes=recorder.class_results(plan, flows),
    )
    monitor.report("Simulated", 1.0)
    return result


def _wait_for_compiler(world: World, monitor: Monitor) -> None:
    """The first run after an install compiles the event loop; stay cancellable meanwhile."""
    loading = Thread(target=advance, args=(world, 0.0, 0), daemon=True)
    loading.start()
    loading.join(_SECONDS_BETWEEN_POLLS)
    while loading.is_alive():
        monitor.report("Loading the simulator (compiled on first use)", 0.0)
        loading.join(_SECONDS_BETWEEN_POLLS)


def _play(
    world: World,
    outages: Outages,
    settings: SimulationSettings,
    recorder: Recorder,
    monitor: Monitor,
) -> None:
    """Run the event loop, pausing at each bin's end and whenever a link fails or is repaired."""
    bin_ends = set(np.linspace(0, settings.seconds, settings.time_bins + 1)[1:].tolist())
    failing, repaired = defaultdict(list), defaultdict(list)
    for link, spans in outages.items():
        for down_at, up_at in spans:
            failing[down_at].append(link)
            repaired[up_at].append(link)
    usable = world.links["up"].copy()
    for pause in sorted({*bin_ends, *failing, *repaired}):
        _run_until(world, float(pause), monitor)
        if pause in bin_ends:
            recorder.close_bin(pause)
        for link in failing[pause]:
            cut(world, link, float(pause))
        for link in repaired[pause]:
            world.links[link].up = usable[link]


def _run_until(world: World, time: float, monitor: Monitor) -> None:
    reached = False
    while not reached:
        reached = advance(world, time, _EVENTS_BETWEEN_REPORTS)
        now = time if reached else float(world.clock.now)
        if world.message_pool.exhausted:
            raise InputError(
                f"After {now:.1f} simulated seconds more than {len(world.messages):,} packets were "
                "waiting to be delivered in order, behind a slower path. Scale down further."
            )
        if world.packet_pool.exhausted:
            raise InputError(
                f"After {now:.1f} simulated seconds more than {len(world.packets):,} packets were "
                "waiting. UDP does not slow down for an overloaded link: set a buffer size, or "
                "simulate fewer seconds."
            )
        end = float(world.clock.end)
        monitor.report(f"Simulating {end:g} s", now / end)
