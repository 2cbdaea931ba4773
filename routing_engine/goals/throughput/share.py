"""How much throughput the choice of a solution gave up for delay."""

from routing_engine.model.plan import Plan


def share_of_optimum(plan: Plan, index: int) -> float:
    """How much of the optimal throughput a choice settles for. Choosing the top asks for all."""
    report, chosen_mbps = plan.report, plan.solutions[index].throughput_mbps
    if "target_share" in report:  # what a replan gave up went to churn, not to delay
        return report["target_share"]
    # The report, not the solutions: a plan may hold just one point of its front.
    if chosen_mbps >= report.get("best_throughput_mbps", 0) * (1 - 1e-6):
        return 1.0
    return chosen_mbps / (report.get("optimal_throughput_mbps") or report["best_throughput_mbps"])
