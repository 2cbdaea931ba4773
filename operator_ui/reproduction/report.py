"""The study's results as one self-contained HTML page, and as JSON."""

import base64
import json
from collections.abc import Sequence
from importlib.metadata import version

from operator_ui.reproduction.document import Finding, Section
from routing_engine.evaluation.report.templates import page_environment


def report_html(
    title: str, facts: dict[str, str], warnings: Sequence[str], sections: Sequence[Section]
) -> str:
    environment = page_environment("operator_ui.reproduction")
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    environment.tests["finding"] = lambda cell: isinstance(cell, Finding)
    return environment.get_template("report.html").render(
        title=title, facts=facts, warnings=warnings, sections=sections, release=version("flowfront")
    )


def summary_json(sections: Sequence[Section], wall_seconds: float) -> str:
    """The report's text and tables, for scripts."""
    record = {
        "format": "flowfront-study",
        "version": 1,
        "wall_seconds": wall_seconds,
        "sections": [
            {
                "title": section.title,
                "paragraphs": section.paragraphs,
                "tables": [vars(table) for table in section.tables],
            }
            for section in sections
        ],
    }
    return json.dumps(record, indent=1, default=vars) + "\n"
