"""The one look that all the report's charts share."""

import io
from collections.abc import Callable, Mapping

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from operator_ui.reproduction.document import Panel

Drawing = Callable[[Axes], None]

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


def panel(title: str, x_label: str, y_label: str, draw: Drawing) -> Panel:
    return matched_panels({title: draw}, x_label, y_label)[0]


def matched_panels(drawings: Mapping[str, Drawing], x_label: str, y_label: str) -> list[Panel]:
    """Draw a chart for each title, all on the same scales. Each is an image, so that they wrap."""
    with matplotlib.rc_context(_STYLE):
        figures = [Figure(figsize=(4.6, 3.7), layout="constrained") for _ in drawings]
        for figure, (title, draw) in zip(figures, drawings.items(), strict=True):
            draw(figure.add_subplot(title=title, xlabel=x_label, ylabel=y_label))
        limits = np.array([figure.axes[0].axis() for figure in figures])
        x_range, y_range = ((span.min(), span.max()) for span in (limits[:, :2], limits[:, 2:]))
        for figure in figures:
            figure.axes[0].set(xlim=x_range, ylim=y_range)
        return [
            Panel("; ".join(filter(None, (title, y_label, x_label))), _svg(figure))
            for title, figure in zip(drawings, figures, strict=True)
        ]


def _svg(figure: Figure) -> bytes:
    # The legend goes below the chart, where it hides no data.
    if labels := figure.axes[0].get_legend_handles_labels()[1]:
        longest = max(map(len, labels))
        columns = 3 if longest < 12 else 2 if longest < 28 else 1
        figure.legend(loc="outside lower center", ncols=columns)
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return svg.getvalue()
