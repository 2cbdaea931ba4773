"""The steer goal on larger and denser networks, through more failures, and near its floor."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.support import compile_steering, flowfront, rocketfuel, table
from benchmarks.textbook_steering import textbook_least
from benchmarks.two_planes import full_matrix, two_plane_backbone
from routing_engine import Plan, flows_csv, links_csv, meeting, read_plan
from routing_engine.model.network import FlowSet, Topology

TIME_LIMIT_S = 120
FRONTS = (
    *("Case", "Flows", "IGP", "Least, and its floor", "Floor for any paths"),
    *("Policies for that, and their bound", "Solve", "Textbook LP"),
)
TARGETS = "Target", "Over the floor", "Policies, and their bound", "By the simplex alone", "Solve"
# Each is a target, and the policies that the simplex and its dive need for it.
TO_MATCH = (0.5562494, 4_476), (0.5617568, 4_308), (0.5782791, 3_936)
# Where the simplex alone stands on the largest two planes, when it is stopped at the time limit.
SIMPLEX_LEAST = 0.2041


def measure() -> str:
    compile_steering()
    with tempfile.TemporaryDirectory() as name:
        fronts, last = _fronts(Path(name))
        targets = table(TARGETS, _targets(Path(name)))
    return "\n\n".join(
        [fronts, _gap(last), "Two planes of 135 routers, with a full matrix:", targets]
    )


def _fronts(folder: Path) -> tuple[str, Plan]:
    rows = []
    for case, arguments, textbook in _cases(folder):
        plan, solving = _steered(folder, *arguments)
        figures, report = plan.solutions[0].figures, plan.report
        rows.append(
            (
                case,
                f"{len(plan.flows):,}",
                f"{report['igp'][0]:.2%}",
                f"{figures['busiest_utilisation']:.2%}, {report['utilisation_bound']:.2%}",
                f"{report['any_path_bound']:.2%}",
                f"{figures['policies']:,}, {figures['policies_bound']:,}",
                solving,
                textbook,
            )
        )
    flowfront("verify", folder / "plan.json")
    return table(FRONTS, rows), plan


def _cases(folder: Path) -> Iterator[tuple[str, tuple[object, ...], str]]:
    yield "rf3257, any node down", (*rocketfuel("rf3257"), "--protect", "nodes"), ""
    yield "rf1239, any circuit down", (*rocketfuel("rf1239"), "--protect", "links"), ""
    for sites in (23, 45, 71):
        mesh = two_plane_backbone(sites)
        yield f"Two planes, {3 * sites} routers", _written(folder, *mesh), textbook_least(*mesh)


def _gap(plan: Plan) -> str:
    least, report = plan.solutions[0].figures["busiest_utilisation"], plan.report
    floor, any_paths = report["utilisation_bound"], report["any_path_bound"]
    return (
        f"At {len(plan.topology.nodes)} routers the simplex alone is stopped at "
        f"{SIMPLEX_LEAST:.2%}, which is {100 * (SIMPLEX_LEAST - any_paths):.2f} points over the "
        f"floor for any paths. Of those, {100 * (SIMPLEX_LEAST - least):.2f} are the search's, and "
        f"{100 * (floor - any_paths):.2f} are what keeping to one waypoint costs. Whole weights "
        f"and the method's tolerance leave {100 * (least - floor):.2f}."
    )


def _targets(folder: Path) -> Iterator[tuple[str, ...]]:
    topology, _ = two_plane_backbone(45)
    arguments = _written(folder, topology, full_matrix(topology))
    for target, by_simplex in TO_MATCH:
        plan, solving = _steered(folder, *arguments, "--target-utilisation", target)
        figures = plan.solutions[meeting(plan, "at_most_utilisation", target)].figures
        yield (
            f"{target:.2%}",
            f"{target / plan.report['utilisation_bound'] - 1:.1%}",
            f"{figures['policies']:,}, {figures['policies_bound']:,}",
            f"{by_simplex:,}",
            solving,
        )
    flowfront("verify", folder / "plan.json")


def _written(folder: Path, topology: Topology, flows: FlowSet) -> tuple[object, ...]:
    links, demands = folder / "links.csv", folder / "flows.csv"
    links.write_text(links_csv(topology), encoding="utf-8")
    demands.write_text(flows_csv(flows, topology), encoding="utf-8")
    return links, "--flows", demands


def _steered(folder: Path, *arguments: object) -> tuple[Plan, str]:
    options = "--goal", "steer", "--time-limit", TIME_LIMIT_S, "-o", folder / "plan.json"
    solving, plan = flowfront("solve", *arguments, *options), read_plan(folder / "plan.json")
    return plan, f"{solving}{', stopped' if plan.report.get('cancelled') else ''}"
