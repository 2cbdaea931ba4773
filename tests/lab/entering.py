"""Lets the test's own threads open sockets in a namespace."""

import ctypes
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

_CLONE_NEWNET = 0x40000000
_LIBC = ctypes.CDLL(None, use_errno=True)


class Entrance:
    def __init__(self, namespace):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        resident = namespace.start("sh", "-c", "echo; exec cat", **pipes)
        if not resident.stdout.readline():
            raise RuntimeError("could not enter the network namespace")
        self._handle = Path(f"/proc/{resident.pid}/ns/net")

    def call(self, function):
        """Call it on a short-lived thread inside. A socket that it opens stays inside."""
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(self._call_inside, function).result()

    def _call_inside(self, function):
        with self._handle.open("rb") as handle:
            if _LIBC.setns(handle.fileno(), _CLONE_NEWNET):
                raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
        return function()
