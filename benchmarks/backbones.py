"""What the paper leaves open: finite buffers on GÉANT, and five other backbones."""

from benchmarks.study_support import study_markdown


def measure() -> str:
    return study_markdown("buffers,backbones", "open-questions.html")
