"""A solution's metrics for one kind of router: a file for each end of each step, and back."""

import re
from collections.abc import Callable, Iterator
from functools import cached_property

from routing_engine.errors import InputError
from routing_engine.export.edits import plain
from routing_engine.export.metrics.changes import MetricChanges
from routing_engine.export.metrics.igp import HIGHEST_NARROW_METRIC, IGP_FORM, IgpProcess
from routing_engine.export.metrics.order import MetricEnd, MetricOrder, MetricStep
from routing_engine.export.metrics.syntax import MetricSyntax
from routing_engine.export.routers.dialect import quoted
from routing_engine.export.routers.file_names import file_names
from routing_engine.formats.parsing.draft import examples
from routing_engine.formats.parsing.spreadsheet import csv_text
from routing_engine.formats.parsing.ways_on import is_for_page, option
from routing_engine.model.igp_metrics import has_igp_costs
from routing_engine.model.maintenance import real_network
from routing_engine.model.naming import name_link
from routing_engine.model.network import Link
from routing_engine.support.wording import padded_percent, plural

FOLDER, ROLLBACK_FOLDER = "metrics", "metrics-rollback"
# A name is written as a command's word only if it can be nothing more. Junos's "all" is more.
_INTERFACE = re.compile(r"(?!all$)[a-z0-9][a-z0-9_./:-]{0,63}", re.IGNORECASE | re.ASCII)
# No router has this command, so an unfinished file fails to load, and does not pass as done.
_UNFINISHED = "UNFINISHED: fill in {} below, uncomment those lines, and delete this one"
_NO_COSTS = (
    "Not every link has an IGP cost, so the metrics were planned from delays, and are not the "
    "routers'. Import the routers' database, or give a links table with a column igp_cost, and "
    "plan again."
)
_COLUMNS = (
    *("step", "circuit", "router", "link", "interface", "interface_address"),
    *("old_metric", "new_metric", "busiest_utilisation", "warning"),
)

Named = tuple[str, MetricStep, MetricEnd]


class MetricFiles:
    """While there are `problems` nothing may be written. `ordered` works out the `order`."""

    def __init__(
        self,
        changes: MetricChanges,
        ordered: Callable[[], MetricOrder],
        syntax: MetricSyntax,
        igp: str,
    ) -> None:
        self._syntax, self._changes, self._ordered = syntax, changes, ordered
        self._igp: IgpProcess | None = None
        of_igp = [f"Say whether the routers run IS-IS or OSPF, with {option('--igp')}."]
        try:
            if igp:
                self._igp, of_igp = IgpProcess.from_text(igp), []
        except InputError as error:
            of_igp = list(error.problems)
        self._network = changes.today.network
        self._ends = [end for circuit in changes.circuits for end in circuit]
        self._links = [self._network.link(end.link) for end in self._ends]
        self.problems = [*changes.problems(), *self._unfit(), *of_igp]

    @cached_property
    def order(self) -> MetricOrder:
        return self._ordered()

    def files(self) -> dict[str, str]:
        names = file_names({node.id: node.name for node in self._network.nodes})
        steps, files = self.order.steps, {}
        done = {end: name for name, _, end in _named(steps)}
        for folder, is_back in ((FOLDER, False), (ROLLBACK_FOLDER, True)):
            for name, step, end in _named(steps, is_back):
                link = self._network.link(end.link)
                path = f"{folder}/{name}-{names[link.source]}.{self._syntax.extension}"
                what = f"Undoes step {done[end]}" if is_back else f"Step {name}"
                old, new = (end.old_metric, end.new_metric)[:: -1 if is_back else 1]
                notes = [f"{what} on {quoted(end.router)}: the metric goes from {old} to {new}"]
                if step.warning and not is_back:
                    notes.append(f"WARNING {quoted(step.warning.replace('→', 'to'))}")
                files[path] = self._script(link, new, notes)
        return files | {"metrics.csv": csv_text(_COLUMNS, map(self._row, _named(steps)))}

    def paragraphs(self) -> Iterator[str]:
        order = self.order
        yield (
            f"New {self._igp.title if self._igp else 'IGP'} metrics for {self._syntax.title}, from "
            f"Flowfront, on {plural(len(order.steps), 'circuit')}. The busiest link starts at "
            f"{padded_percent(order.start_utilisation)}, ends at "
            f"{padded_percent(order.steps[-1].busiest_utilisation)}, and is at most "
            f"{padded_percent(order.worst_utilisation)} after any file. Those are the worst over "
            "the samples and failures that were planned for, of the links that are not exempt."
        )
        yield (
            f"Load {FOLDER}/ one file at a time, in the order of their names, as metrics.csv "
            f"lists them. To go back, load {ROLLBACK_FOLDER}/ likewise: it passes through the same "
            "states in reverse. From part of the way, begin with the file that undoes the last "
            "step that was loaded."
        )
        yield self._syntax.loading

    def left_to_operator(self) -> Iterator[str]:
        if unnamed := [name_link(self._network, x) for x in self._links if not _interface(x)]:
            yield (
                f"No interface is known for {examples(unnamed)}. Name each in a links table, in "
                "a column source_interface or target_interface, or fill it in by hand. Until then "
                "its files do not load."
            )
        if lacking := [word for word in self._blanks("") if word != "<INTERFACE>"]:
            words = " and ".join(word.strip("<>").lower() for word in lacking)
            where = "above" if is_for_page() else f"as {option('--igp', IGP_FORM)}"
            yield f"No file loads without the IGP's {words}. Give that {where}, or fill it in."

    def warnings(self) -> Iterator[str]:
        yield from self.order.cautions
        for number, step in enumerate(self.order.steps, 1):
            if step.warning:
                yield f"Step {number}: {step.warning}"

    def doubts(self) -> Iterator[str]:
        """What would make the routers do otherwise than planned."""
        costs = (link.igp_cost or 0 for link in self._changes.today.real.links)
        highest = max((end.new for end in self._ends), default=0)
        if self._is_isis and max(costs, default=0) <= HIGHEST_NARROW_METRIC < highest:
            yield (
                f"No metric is above {HIGHEST_NARROW_METRIC} today, so IS-IS may have narrow "
                f"metrics, and these go up to {highest:,}. They need {self._syntax.wide}. Check "
                f"that first, or plan again with metrics of {HIGHEST_NARROW_METRIC} at most."
            )

    def cautions(self) -> Iterator[str]:
        yield (
            "The rollback sets each old metric outright, even one that was a default or came from "
            "the bandwidth. Where IPv6 has metrics of its own, they stay as they are."
        )
        yield from self._syntax.isis_cautions if self._is_isis else ()
        yield from self._syntax.cautions

    @property
    def _is_isis(self) -> bool:
        return self._igp is not None and self._igp.protocol == "isis"

    def _unfit(self) -> Iterator[str]:
        """Metrics that no router takes, or that show that the network's are not the routers'."""
        real, planned = self._changes.today.real, real_network(self._changes.today.planned)[0]
        if not (has_igp_costs(planned) and has_igp_costs(real)):
            yield _NO_COSTS
            return
        passive = {node.id: node.name for node in real.nodes if node.lan or node.junction}
        if sources := [passive[link.source] for link in self._links if link.source in passive]:
            yield f"A LAN or a junction is no router, and has no metric: {examples(sources)}."
        written = [(end.link, cost) for end in self._ends for cost in (end.new, end.old)]
        others = [(x.id, plain(x.igp_cost)) for x in real.links if x.igp_cost]
        highest = igp.highest_metric if (igp := self._igp) else float("inf")
        if unfit := [
            f"{cost:,} on {name_link(real, real.link(link))}"
            for link, cost in (*written, *others)
            if cost != int(cost) or not 1 <= cost <= highest
        ]:
            within = f"{igp.title} takes whole metrics from 1 to {highest:,}" if igp else ""
            yield (
                f"{within or 'Routers take whole metrics above 0'}, not {examples(unfit)}. Give "
                "the network the routers' own, keep the new ones in that range, and plan again."
            )

    def _commands(self, interface: str, metric: float = 1) -> list[str]:
        """What is not known is its name in angle brackets."""
        if not (igp := self._igp):
            return []
        fields = {
            "interface": interface or "<INTERFACE>",
            "area": igp.area or ("<LEVEL>" if self._is_isis else "<AREA>"),
            "process": igp.process or "<PROCESS>",
        }
        return [x.format(**fields, metric=metric) for x in self._syntax.commands[igp.protocol]]

    def _blanks(self, interface: str) -> list[str]:
        return re.findall(r"<\w+>", " ".join(self._commands(interface)))

    def _script(self, link: Link, metric: float, notes: list[str]) -> str:
        interface, mark = _interface(link), self._syntax.comment
        port = f"The interface to {quoted(self._network.node(link.target).name)}"
        port += f", of link {quoted(link.id)}"
        port += f", with the address {quoted(link.address)}" if link.address else ""
        port += f", given as {quoted(link.interface)}" if link.interface and not interface else ""
        lines = self._commands(interface, metric)
        if blanks := self._blanks(interface):
            lines = [_UNFINISHED.format(" and ".join(blanks)), *(f"{mark} {x}" for x in lines)]
        return "\n".join([*(f"{mark} {note}" for note in (*notes, port)), *lines, ""])

    def _row(self, named: Named) -> list[object]:
        name, step, end = named
        link = self._network.link(end.link)
        where = step.circuit, end.router, link.id, link.interface, link.address
        busiest = float(f"{end.busiest_utilisation:.10g}")
        return [name, *where, end.old_metric, end.new_metric, busiest, step.warning]


def _interface(link: Link) -> str:
    return link.interface if link.interface and _INTERFACE.fullmatch(link.interface) else ""


def _named(steps: tuple[MetricStep, ...], is_back: bool = False) -> Iterator[Named]:
    """As "01a" and "01b", so that files sort in the order in which to load them."""
    way, digits = -1 if is_back else 1, max(2, len(str(len(steps))))
    for number, step in enumerate(steps[::way], 1):
        for letter, end in zip("ab", step.ends[::way], strict=False):
            yield f"{number:0{digits}}{letter}", step, end
