"""`flowfront assess`: every link's load, over time and through failures."""

import argparse
import getpass
import time
from dataclasses import asdict, replace
from functools import cached_property

from operator_ui.cli.agreement_summary import agreement_lines
from operator_ui.cli.assess_options import Question, add_arguments, question_of
from operator_ui.cli.assess_summary import (
    delay_lines,
    headroom_lines,
    summary_lines,
    verdict_lines,
    window_lines,
)
from operator_ui.cli.output import console_monitor, say, warn, write_json, write_output
from operator_ui.cli.summary import describe_solution
from routing_engine.estimation.ceilings import with_ceilings
from routing_engine.evaluation.answer import answer_record
from routing_engine.evaluation.assess import assess_decision
from routing_engine.evaluation.cautions import solution_cautions, unlike_its_plan
from routing_engine.evaluation.delays import FlowDelay
from routing_engine.evaluation.evaluator import Evaluator
from routing_engine.evaluation.headroom import Headroom, HeadroomFinder
from routing_engine.evaluation.on_estimate import OnEstimate
from routing_engine.evaluation.report.html import SLOWEST_SHOWN, Report, Side, report_title
from routing_engine.evaluation.verdict import SafetyVerdict, gate_faults, judge
from routing_engine.evaluation.week import Week, by_hour_of_week
from routing_engine.formats.parsing.spreadsheet import csv_text
from routing_engine.model.basis import Basis
from routing_engine.model.decision import Decision, is_policed
from routing_engine.model.link_edits import as_decided
from routing_engine.model.plan import Plan
from routing_engine.model.port_schedule import Schedule
from routing_engine.model.scenario import INTACT
from routing_engine.model.series import WHICH, time_text
from routing_engine.routings.carry_over import edits_on

__all__ = ["add_arguments", "run"]

EXIT_REFUSED = 1
_DELAYS_LISTED = 20


def run(arguments: argparse.Namespace) -> int:
    answer = _Answer(arguments, question_of(arguments))
    found = answer.side.assessment
    if arguments.json:
        write_json(answer.record(), arguments.output)
    elif arguments.output and arguments.output.suffix.lower() == ".csv":
        warn([*found.cautions, *answer.cautions])
        write_output(answer.links_csv(), arguments.output)
    else:
        write_output(answer.text(), arguments.output)
    if arguments.report:
        write_output(answer.report().html(), arguments.report)
    if arguments.delays:
        write_output(answer.delays_csv(), arguments.delays)
    faults = [] if arguments.fail_above is None else gate_faults(found, arguments.fail_above)
    if arguments.fail_above is not None and not faults:
        estimate = OnEstimate.of(found, answer.side.topology, arguments.fail_above)
        if doubts := estimate and estimate.gate_doubts():
            warn([" ".join(["The gate is passed on the estimate alone.", *doubts])])
    for fault in faults:
        say(f"flowfront assess: {fault}")
    return EXIT_REFUSED if faults else 0


class _Answer:
    """`side` is what was asked about. A solution has the `igp` beside it, and an outage has the
    same question with nothing out, in `before_outage`. Added flows have it without them, in
    `before_new_demand`.
    """

    def __init__(self, arguments: argparse.Namespace, asked: Question) -> None:
        self._arguments, self._asked, self.cautions = arguments, asked, list(asked.cautions)
        basis, solution = asked.basis, asked.solution
        self._decision, title = Decision(), asked.labels.routing_name
        self.side = self._assessed(title, basis)
        self.igp = self.before_outage = self.before_new_demand = None
        if solution:
            self._decision = Decision.of(*solution, arguments.policed)
            title = f"Solution {solution[1]}"
            self.igp, self.side = self.side, self._assessed(title, basis)
            lacks_acks = solution[0].ack_ratio > basis.ack_ratio
            self.cautions += unlike_its_plan(
                self.side.assessment, is_policed(*solution), lacks_acks
            )
        if basis.outage != INTACT:
            in_window = replace(basis, traffic=basis.series or basis.traffic, window=None)
            nothing_out = replace(in_window, outage=INTACT)
            self.before_outage = self._assessed(title, nothing_out)
        if asked.traffic_before is not None:
            as_it_is = replace(basis, traffic=asked.traffic_before)
            self.before_new_demand = self._assessed(f"{title}, without the new demand", as_it_is)
        self.headroom = self._headroom()

    def record(self) -> dict:
        asked, side, week = self._asked, self.side, self._week
        before = self.before_outage.assessment if self.before_outage else None
        gate = self._arguments.fail_above
        record = answer_record(
            side.assessment, side.topology, asked.threshold, before, self.cautions, gate
        )
        record |= {
            "cautions": [*record["cautions"], *self.cautions],
            "basis": asked.labels.to_record(),
            "week": week and asdict(week),
            "slowest_flows": list(map(asdict, self._delays(_DELAYS_LISTED))),
            "headroom": list(map(asdict, self.headroom)),
        }
        if asked.agreement:
            record["agreement"] = asked.agreement.to_record()
        if self.igp:
            record["igp"] = answer_record(self.igp.assessment, self.igp.topology, asked.threshold)
        if as_it_is := self.before_new_demand:
            record["before_new_demand"] = answer_record(
                as_it_is.assessment, as_it_is.topology, asked.threshold
            )
        return {"format": "flowfront-assessment", "version": 1} | record

    def text(self) -> str:
        asked, side, parts = self._asked, self.side, []
        cautions, is_gated = self.cautions, self._arguments.fail_above is not None
        if asked.labels.outage or asked.labels.window or self.before_new_demand or is_gated:
            parts.append(list(verdict_lines(self._verdict, asked.labels)))
            cautions = []  # they are among the verdict's reservations
        if asked.labels.outage or asked.labels.window:
            parts.append(list(window_lines(self._week, bool(side.assessment.failures))))
        sides = (self.before_new_demand, self.igp, side)
        said = self._verdict.reasons if parts and side.assessment.ceilings else ()
        for each in filter(None, sides):
            lines = summary_lines(each, asked.threshold)
            parts.append([line for line in lines if each is not side or line not in said])
        parts.append(list(delay_lines(side, self._slowest)))
        parts.append([line for room in self.headroom for line in headroom_lines(side, room)])
        if asked.agreement:
            parts.append(list(agreement_lines(asked.agreement)))
            cautions = [each for each in cautions if each != asked.agreement.summary]
        return "\n\n".join("\n".join(part) for part in (*parts, cautions) if part) + "\n"

    def report(self) -> Report:
        asked = self._asked
        facts = dict(asked.labels.changed(samples=None).facts(bool(asked.basis.ack_ratio)))
        if compared := asked.agreement:
            hints = (hint.text for hint in compared.hints)
            facts["Counters"] = " ".join([compared.compared, compared.summary, *hints])
        return Report(
            report_title(asked.basis.topology.name, self.side.assessment),
            self.side,
            self.igp or self.before_outage or self.before_new_demand,
            facts | _facts(self._arguments, asked.solution),
            asked.warnings,
            asked.threshold,
            cautions=self.cautions,
            verdict=self._verdict,
            tells_new=self.before_outage is not None,
            week=self._week,
            slowest=self._slowest,
            schedule=Schedule.of(*asked.solution) if asked.solution else None,
        )

    def links_csv(self) -> str:
        """Estimated traffic has each link's ceiling after its loads."""
        rows = list(map(asdict, self.side.assessment.links))
        if self.side.assessment.ceilings:
            rows = [row | {"ceiling": self.side.ceilings.get(row["id"])} for row in rows]
        return csv_text(list(rows[0]), [list(row.values()) for row in rows])

    def delays_csv(self) -> str:
        """Each flow's worst failure is given by its name."""
        failures = self.side.assessment.failures
        names: dict[int | None, str] = {n: each.name for n, each in enumerate(failures)}
        rows = [asdict(each) | {"failure": names.get(each.failure)} for each in self._delays(None)]
        return csv_text(list(FlowDelay.__dataclass_fields__), [list(x.values()) for x in rows])

    def _assessed(self, title: str, basis: Basis) -> Side:
        network = as_decided(basis.topology, edits_on(basis.topology, self._decision))
        found = assess_decision(basis, self._decision, self._arguments.protect, console_monitor())
        if evidence := self._asked.evidence:
            found = with_ceilings(found, basis, self._decision, evidence, console_monitor())
        return Side(title, network, found)

    @cached_property
    def _verdict(self) -> SafetyVerdict:
        side, before = self.side, self.before_outage.assessment if self.before_outage else None
        return judge(side.assessment, side.topology, self._asked.threshold, before, self.cautions)

    @cached_property
    def _week(self) -> Week | None:
        threshold, time_zone = self._asked.threshold, self._arguments.time_zone
        return by_hour_of_week(self.side.assessment, threshold, time_zone, time.time())

    def _delays(self, most: int | None) -> list[FlowDelay]:
        delays, flows = self.side.assessment.delays, self._asked.basis.problem.flows
        assert delays
        return list(delays.rows(flows, delays.ranked(flows)[:most].tolist()))

    @cached_property
    def _slowest(self) -> list[FlowDelay]:
        delays = self.side.assessment.delays
        assert delays
        return delays.slowest(self._asked.basis.problem.flows, SLOWEST_SHOWN)

    def _headroom(self) -> list[Headroom]:
        if not (ends := self._arguments.between):
            return []
        basis, decision = self._asked.basis, self._decision
        finder = HeadroomFinder(
            basis, decision, Evaluator.of(basis, decision), self.side.assessment
        )
        return [finder.between(a, b, self._asked.threshold) for a, b in (ends, ends[::-1])]


def _facts(arguments: argparse.Namespace, solution: tuple[Plan, int] | None) -> dict[str, str]:
    facts = {}
    if solution:
        facts["Plan"] = arguments.plan.name
        facts["As planned"] = describe_solution(solution[0], solution[0].solutions[solution[1]])
        facts["As planned"] += "".join(
            f" {note}" for note in solution[0].report.get("notes", ()) if note.startswith(WHICH)
        )
        if planned := solution_cautions(*solution):
            facts["Cautions on the plan"] = " ".join(planned)
    try:
        by = f" by {getpass.getuser()}"
    except (KeyError, OSError):  # a container's user may have no name
        by = ""
    return facts | {"Assessed": time_text(time.time()) + by}
