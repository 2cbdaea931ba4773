"""Waiting for a condition, with the reason in the error if it never holds."""

import time

_POLL_S = 0.2


def wait_until_clear(faults, timeout_s):
    """Call `faults` until it lists none."""
    deadline = time.monotonic() + timeout_s
    while remaining := list(faults()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"after {timeout_s} s:\n" + "\n".join(remaining))
        time.sleep(_POLL_S)
