"""The one look that all the report's charts share."""

import io
from collections.abc import Callable

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from operator_ui.study.document import Panel

# Okabe and Ito's palette, which stays distinct under colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00")
MARKERS = "os^Dv"
_STYLE: dict = {
    "axes.prop_cycle": cycler(color=COLOURS, linestyle=["-", "--", "-.", ":", "-"]),
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "font.size": 9,
    "grid.color": "#e4e7eb",
    "legend.frameon": False,
    "lines.markersize": 4,
    "svg.hashsalt": "flowfront",
}


def panel(title: str, x_label: str, y_label: str, draw: Callable[[Axes], None]) -> Panel:
    """Draw one chart. Labelled series get a legend below it, where it hides no data."""
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(4.6, 3.7), layout="constrained")
        axes = figure.add_subplot(title=title, xlabel=x_label, ylabel=y_label)
        draw(axes)
        if labels := axes.get_legend_handles_labels()[1]:
            columns = 3 if max(map(len, labels)) < 12 else 2 if max(map(len, labels)) < 28 else 1
            figure.legend(loc="outside lower center", ncols=columns)
        svg = io.BytesIO()
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return Panel(f"{title}: {', '.join(filter(None, (y_label, x_label)))}", svg.getvalue())
