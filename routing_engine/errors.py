"""Failures a user can act on. Anything else that is raised is a bug."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

_PROBLEMS_SHOWN = 50


class FlowfrontError(Exception):
    """An expected failure, whose message is fit to show to an operator."""


class InputError(FlowfrontError):
    """Bad input. Each of `problems` names a place and a cause."""

    def __init__(self, problems: str | Iterable[str]) -> None:
        self.problems = [problems] if isinstance(problems, str) else list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = self.problems[:_PROBLEMS_SHOWN]
        if hidden := len(self.problems) - len(lines):
            lines.append(f"... and {hidden} more")
        return "\n".join(lines)


class UnknownHeadingsError(InputError):
    """The file is a table, and can be read once the user says which column is which."""


class SeveralAreasError(InputError):
    """A router's output can be read once the user chooses one of these areas or instances."""

    def __init__(self, problems: str | Iterable[str], names: Sequence[str] = ()) -> None:
        super().__init__(problems)
        self.names = list(names)


class UnsoundPlanError(InputError):
    """A plan is well formed, but one of its paths, rates or bounds cannot be right."""


class InfeasibleGuaranteeError(FlowfrontError):
    """The guaranteed shares do not fit; `highest_share` is the most that every flow can have."""

    def __init__(
        self, message: str, highest_share: float = 0.0, limiting_links: Sequence[str] = ()
    ) -> None:
        super().__init__(message)
        self.highest_share = highest_share
        self.limiting_links = tuple(limiting_links)


class SolverError(FlowfrontError):
    """The LP solver ended without an answer."""


class UnsettledError(SolverError):
    """An LP over bundles of flows lost its answer in rounding. No check of a result has failed."""


class CancelledError(FlowfrontError):
    """The caller asked to stop before there was anything to return."""

    def __init__(self, message: str = "Cancelled.") -> None:
        super().__init__(message)


@contextmanager
def writing(path: Path | str) -> Iterator[None]:
    """Report a failure to write inside the block by the file's name."""
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from error
