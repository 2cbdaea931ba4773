"""A collector's series as traffic. They are read as a long table, with all of a table's rules."""

from dataclasses import replace

from routing_engine.errors import InputError, UnknownHeadingsError
from routing_engine.formats.parsing.column_choices import (
    IGNORE,
    as_flag,
    as_flags,
    choice_for,
    read_choices,
)
from routing_engine.formats.parsing.draft import Draft, examples, shown
from routing_engine.formats.parsing.heading_words import is_target_first
from routing_engine.formats.parsing.node_names import folded, is_address
from routing_engine.formats.parsing.pair_names import split_unit
from routing_engine.formats.parsing.placeholders import is_unplaced
from routing_engine.formats.parsing.traffic_words import names_a_counter
from routing_engine.formats.parsing.units import unit_in
from routing_engine.formats.parsing.ways_on import option
from routing_engine.formats.readers.collectors.akvorado import dimension_label
from routing_engine.formats.readers.collectors.labelled import (
    TIME_HEADING,
    VALUE_HEADING,
    Collected,
    as_sheet,
)
from routing_engine.formats.readers.collectors.prometheus import NAME_LABEL
from routing_engine.formats.readers.collectors.rrdtool import LEGEND_LABEL
from routing_engine.formats.tables import read_sheets
from routing_engine.formats.tables.sheet import Sheet
from routing_engine.formats.tables.traffic_notes import doubt_amount

_USUAL_UNIT = "bps"
_LABELS_SHOWN = 10
_TWO_DIMENSIONS = [dimension_label(1), dimension_label(2)]


def read_collected(collected: Collected, draft: Draft) -> None:
    """Add the series to the draft's traffic."""
    draft.format = collected.format
    if draft.wanted != "flows":
        # The caller then says that the file holds only flows.
        draft.is_series = True
        return
    metrics = _metric_names(collected)
    if len(metrics) > 1:
        draft.doubt(
            f"The answer has several metrics, and all are read as traffic: "
            f"{examples(map(shown, metrics))}. If they measure different things, query one."
        )
    _settle_unit(collected, metrics, draft)
    try:
        read_sheets([sheet_of(collected, draft)], draft)
    except UnknownHeadingsError as error:
        raise _ends_unknown(collected, draft) from error
    choices = read_choices(draft.options.columns)
    if collected.label_names == _TWO_DIMENSIONS and all(c.field != "source" for c in choices):
        draft.warn(
            f"{collected.collector} does not name its dimensions. The first is read as the source, "
            "and the second as the target."
        )


def sheet_of(collected: Collected, draft: Draft) -> Sheet:
    """The series as a table, in which no label can be taken for the time or the traffic."""
    meanings = [f"{TIME_HEADING}=time", f"{VALUE_HEADING}=demand"]
    if collected.label_names == _TWO_DIMENSIONS:
        meanings += [f"{_TWO_DIMENSIONS[0]}=source", f"{_TWO_DIMENSIONS[1]}=target"]
    elif collected.label_names == [LEGEND_LABEL]:
        meanings.append(f"{LEGEND_LABEL}=pair")
    if len(_metric_names(collected)) == 1:
        meanings.append(f"{NAME_LABEL}={IGNORE}")
    return replace(as_sheet(collected, draft.file_name), meanings=tuple(meanings))


def _ends_unknown(collected: Collected, draft: Draft) -> UnknownHeadingsError:
    """Two labels may plainly hold nodes, but only the user knows which way the traffic goes."""
    names = [name for name in collected.label_names if name != NAME_LABEL]
    found = (
        f"the labels are {examples(map(shown, names), _LABELS_SHOWN)}" if names else "it has none"
    )
    with_nodes = [name for name in names if _holds_nodes(name, collected, draft)]
    if len(with_nodes) > 1:
        source, target = with_nodes[:2]
        if is_target_first(source, target):
            source, target = target, source
        flags = as_flags({source: "source", target: "target"})
        way_on = f"Say which is which, perhaps with {flags}, or the other way round"
    else:
        way_on = f"Query by both ends, or say which labels have them ({option('--column')})"
    return UnknownHeadingsError(
        f"{draft.file_name}: no labels of {collected.collector}'s answer are known as the source "
        f"and the target; {found}. {way_on}"
    )


def _holds_nodes(label: str, collected: Collected, draft: Draft) -> bool:
    cells = [each.labels.get(label, "") for each in collected.series]
    cells = [cell for cell in cells if not is_unplaced(cell)]
    nodes = [cell for cell in cells if folded(cell) in draft.node_names or is_address(cell)]
    return 2 * len(nodes) > len(cells)


def _metric_names(collected: Collected) -> list[str]:
    """A function such as rate() drops the name."""
    names = (each.labels.get(NAME_LABEL) for each in collected.series)
    return list(dict.fromkeys(filter(None, names)))


def _settle_unit(collected: Collected, metrics: list[str], draft: Draft) -> None:
    """None of the collectors states a unit, unless in a metric's name or a legend."""
    choice = choice_for(read_choices(draft.options.columns), VALUE_HEADING, 1, "flows")
    if choice and choice.unit:
        return
    units = {unit_in(name, "rate") for name in metrics}
    if len(units) == 1 and "" not in units:
        draft.stated_units["demand"] = units.pop()
        return
    # The table's reader takes the differences of a counter of bytes.
    if metrics and all(map(names_a_counter, metrics)):
        return
    for name in metrics:
        if name.endswith("_total") or names_a_counter(name):
            raise InputError(
                f"{draft.file_name}: {shown(name)} is a counter, and no rate; query bits per "
                "second, as with rate(BYTES[5m]) * 8"
            )
    draft.units["demand"] = _USUAL_UNIT
    in_bytes = as_flag(VALUE_HEADING, "demand", "B/s")
    for name in metrics if draft.options.demand_unit else ():
        doubt_amount(name, f"say what it is, as with {in_bytes}", draft)
    legends = [each.labels.get(LEGEND_LABEL, "") for each in collected.series]
    if not draft.options.demand_unit and not all(split_unit(legend)[1] for legend in legends):
        draft.doubt(
            f"{collected.collector} gives no unit, so bits per second are assumed. Say so "
            f"({option('--demand-unit', _USUAL_UNIT)}) or, for bytes, give {in_bytes}."
        )
