"""What fairness costs in throughput, and a fair plan's report in words."""

from collections.abc import Iterator
from dataclasses import replace

from routing_engine.goals.throughput.bound import DelayBound
from routing_engine.goals.throughput.fair.shares import floored
from routing_engine.goals.throughput.priced import PricedProgram
from routing_engine.goals.throughput.programs import routing_program
from routing_engine.model.plan import Plan
from routing_engine.model.problem import Problem
from routing_engine.model.proof import at_most, exceeds
from routing_engine.pricing.trees import AnyPathFinder
from routing_engine.support.progress import Monitor
from routing_engine.support.wording import percent


def with_cost(problem: Problem, plan: Plan, monitor: Monitor) -> Plan:
    """Compare it with the most that the same run would carry if it were not fair.

    With classes that may be less, as the most for a higher class can leave the others no room.
    """
    report, any_paths = plan.report, plan.any_paths
    most_mbps = fair_mbps = report["optimal_throughput_mbps"]
    if fair_mbps < problem.demand_mbps[problem.reachable].sum() * (1 - 1e-9):
        bare = replace(problem, min_share=0.0)
        problem = floored(bare, problem.min_share, any_paths, monitor.quiet())
        program = (
            PricedProgram(AnyPathFinder(problem), monitor)
            if any_paths
            else routing_program(problem, monitor)
        )
        most_mbps, _ = program.max_throughput()
        if not problem.class_floors_mbps:
            bound = DelayBound(problem, any_paths)
            bound.add(ceiling=program.ceiling)
            report["throughput_bound_mbps"] = ceiling_mbps = -bound.prices[0].floor
            at_most(fair_mbps, ceiling_mbps, "the fair total", "its proven ceiling")
            most_mbps = max(most_mbps, fair_mbps)  # the fair routing is one of those that count
            plan = replace(plan, prices=(*bound.prices, *plan.prices))
    differs = exceeds(most_mbps, fair_mbps) or exceeds(fair_mbps, most_mbps)
    report["fair"]["throughput_cost_mbps"] = most_mbps - fair_mbps if differs else 0.0
    return plan


def share_in_words(share: float) -> str:
    return f"{share:.2%}" if share >= 1e-3 else f"{100 * share:.2g}%"


def fair_notes(plan: Plan) -> Iterator[str]:
    outcome, fair_mbps = plan.report["fair"], plan.report["optimal_throughput_mbps"]
    if least := outcome["least_share"]:
        said = f"The least fair share is {share_in_words(least)} of a flow's demand."
    else:
        said = "Some flows get no share, as higher classes or guarantees fill every path they have."
    if (error := outcome["share_error"]) is not None:
        said += f" The shares are max-min fair to within {100 * error:g}% of each demand."
    yield said
    if any(prices.proves == "shares_delay" and prices.classes for prices in plan.prices):
        yield (
            "Higher classes get the quick paths first. The bound is for any routing of the same "
            "shares, so part of the gap is what that order costs."
        )
    if plan.report.get("sweep_points", 0) > 1 == len(plan.solutions):
        yield "No lower cap on the shares was found to give less delay."
    if (cost_mbps := outcome["throughput_cost_mbps"]) is None:
        yield "The run did not work out what fairness costs in throughput."
    elif cost_mbps > 0:
        most_mbps = fair_mbps + cost_mbps
        yield (
            f"Fairness costs {cost_mbps:,.1f} Mbps, or {percent(cost_mbps / most_mbps)} of the "
            f"{most_mbps:,.1f} Mbps that could be carried without it."
        )
    elif cost_mbps < 0:
        yield f"Fairness carries {-cost_mbps:,.1f} Mbps more, as it leaves lower classes more room."
    else:
        yield "Fairness costs no throughput."
