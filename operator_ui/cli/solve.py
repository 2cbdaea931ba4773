"""`flowfront solve`."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import get_args

from operator_ui.cli.network_options import add_network_arguments, load_network
from operator_ui.cli.output import add_output_argument, console_monitor, say, write_output
from operator_ui.cli.summary import describe_solution
from routing_engine import choice
from routing_engine.analysis import problem_of
from routing_engine.errors import InputError
from routing_engine.goals import GOALS, goal_of, require_throughput
from routing_engine.lp.model_file import write_model
from routing_engine.network import PathAlgorithm
from routing_engine.plan import DEFAULT_GOAL, Plan
from routing_engine.plan_file import plan_to_json
from routing_engine.settings import Algorithm, Seeding, SolveSettings
from routing_engine.solve import solve


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_network_arguments(parser)
    add_output_argument(parser, "PLAN.json")
    add = parser.add_argument
    add("--goal", choices=list(GOALS), help=f"the question to answer (default: {DEFAULT_GOAL})")
    add("--algorithm", choices=get_args(Algorithm), help="default: hybrid")
    add("--paths", dest="path_algorithm", choices=get_args(PathAlgorithm), help="default: ksp")
    add("-k", type=int, help="candidate paths for each flow (default: 5)")
    add("--no-acks", action="store_true", help="leave no room for TCP acknowledgements")
    add("--seed", type=int, metavar="N", help="default: 0")
    add(
        "--min-share",
        type=_share,
        metavar="SHARE",
        help="guarantee each flow this fraction of its demand, or 'max' for the highest that fits",
    )
    add("--max-utilisation", type=float, metavar="SHARE", help="load no link past this fraction")
    add("--write-model", type=Path, metavar="FILE", help="also write the LP, as .lp or .mps")
    add = parser.add_argument_group("evolution (era and hybrid)").add_argument
    add("--population", type=int, metavar="N", help="default: 800, or fewer on a large problem")
    add("--generations", type=int, metavar="N", help="default: 400; the hybrid stops when stalled")
    add("--crossover-probability", type=float, metavar="P", help="default: 0.9")
    add("--mutation-probability", type=float, metavar="P", help="default: 0.2")
    add("--mutation-fraction", type=float, metavar="SHARE", help="of the flows (default: 0.2)")
    add(
        "--seeding", choices=get_args(Seeding), help="single is the paper's hybrid (default: sweep)"
    )
    add(
        "--objective",
        dest="objectives",
        action="append",
        metavar="NAME",
        help="also minimise flows_split, paths_used, total_cost or delay_spread",
    )


def run(arguments: argparse.Namespace) -> None:
    given = {f.name: getattr(arguments, f.name, None) for f in fields(SolveSettings)}
    given["count_acks"] = not arguments.no_acks
    settings = SolveSettings.from_record({k: v for k, v in given.items() if v is not None})
    topology, flows = load_network(arguments)
    if not flows:
        raise InputError(
            f"{arguments.network}: there are no flows; name a file with --flows, "
            "or make one with `flowfront flows`"
        )
    plan = solve(topology, flows, settings, console_monitor())
    write_output(plan_to_json(plan), arguments.output)
    _summarise(plan)
    if arguments.write_model:
        require_throughput(plan, "--write-model")
        write_model(problem_of(plan), plan.solutions[-1].throughput_mbps, arguments.write_model)


def _summarise(plan: Plan) -> None:
    for note in plan.report["notes"]:
        say(note)
    if len(plan.solutions) > 1:
        say(f"{len(plan.solutions)} solutions. At {goal_of(plan).default_landmark}:")
    say(describe_solution(plan, plan.solutions[choice.select(plan)]))
    if most_mbps := plan.report.get("unconstrained_throughput_mbps"):
        say(f"Any paths, with no guarantee or priority, could carry {most_mbps:,.1f} Mbps.")


def _share(text: str) -> float | str:
    try:
        return text if text == "max" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a fraction or 'max', not {text!r}") from None
