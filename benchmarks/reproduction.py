"""The paper's whole study on GÉANT. It is by far the longest benchmark."""

from benchmarks.study_support import study_markdown


def measure() -> str:
    return study_markdown("paper", "report.html")
