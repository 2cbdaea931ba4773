"""What a scaled-down run says of the goodput at full size."""

from dataclasses import replace

from routing_engine.model.plan import Plan
from routing_engine.support.progress import SILENT, Monitor
from simulation.result import SimulationResult
from simulation.run import prepare, run_prepared, simulate
from simulation.scaling import COARSER_FACTORS, RANGE_WORK, buffers_fit, is_coarse
from simulation.settings import MAX_SCALE_DOWN, SimulationSettings
from simulation.sources import find_sources

# Errors that coarser runs share, and so cannot show, as shares of the goodput.
_MARGIN = 0.005
_MARGIN_IF_COARSE = 0.025
_MARGIN_WITH_LOSS = 0.05


def simulate_with_range(
    plan: Plan,
    solution_index: int,
    settings: SimulationSettings | None = None,
    monitor: Monitor = SILENT,
) -> SimulationResult:
    """As `simulate`. A scaled run is then repeated at coarser scales, for its goodput's range.

    Scaling's error grows with the scale, so the change from here to there estimates it.
    """
    settings = settings or SimulationSettings()
    prepared, monitor = prepare(plan, solution_index, settings, monitor), monitor.even()
    scale = float(prepared.scale)
    if scale == 1 or not buffers_fit(settings.buffer_packets, scale):
        return run_prepared(prepared, monitor)
    done = 1 / RANGE_WORK
    result = run_prepared(prepared, monitor.part(0, done))
    goodput_mbps, change_mbps = result.total_goodput_mbps, 0.0
    for factor in COARSER_FACTORS:
        start, done = done, min(1.0, done + 1 / factor / RANGE_WORK)
        coarser = replace(result.settings, scale_down=min(scale * factor, MAX_SCALE_DOWN))
        again = simulate(plan, solution_index, coarser, monitor.part(start, done))
        change_mbps = max(change_mbps, abs(again.total_goodput_mbps - goodput_mbps))
    margin = _MARGIN
    if result.packets.dropped:
        margin = _MARGIN_WITH_LOSS
    elif is_coarse(find_sources(plan, solution_index, settings, monitor.quiet()), scale):
        margin = _MARGIN_IF_COARSE
    error_mbps = change_mbps + margin * goodput_mbps
    ends = [max(0.0, goodput_mbps - error_mbps), goodput_mbps + error_mbps]
    return replace(result, total_goodput_range_mbps=ends)
