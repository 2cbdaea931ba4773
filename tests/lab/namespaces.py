"""Network namespaces that have no name on the machine, and end with the process that made them."""

import os
import shutil
import subprocess

import pytest

# Debian keeps daemons and tools where only root's PATH looks.
SEARCH_PATH = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", "/sbin", "/usr/lib/frr"])
_ENVIRONMENT = os.environ | {"PATH": SEARCH_PATH}


def require(*programs):
    """Skip the test unless it can make namespaces and run these."""
    wanted = ("ip", "unshare", "nsenter", *programs)
    if missing := [name for name in wanted if not shutil.which(name, path=SEARCH_PATH)]:
        pytest.skip(f"not installed: {', '.join(missing)}")
    if subprocess.run(["unshare", "--net", "--mount", "true"], capture_output=True).returncode:
        pytest.skip("making a network namespace needs root")


class Namespace:
    """A host with its own interfaces, mounts and name. Its processes are stopped on leaving."""

    def __init__(self):
        # `cat` holds the namespaces open until its input closes.
        self._holder = subprocess.Popen(
            ["unshare", "--net", "--mount", "--uts", "sh", "-c", "echo; exec cat"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        if not self._holder.stdout.readline():
            raise RuntimeError("could not make a network namespace")
        self._started = []
        self.run("ip", "link", "set", "lo", "up")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in reversed(self._started):
            process.kill()
            process.communicate()
        self._holder.communicate()

    def run(self, *command, text=None):
        """Run a command to its end, with this text as its input, and return its output."""
        done = subprocess.run(
            self._inside(command), input=text, capture_output=True, text=True, env=_ENVIRONMENT
        )
        if done.returncode:
            raise RuntimeError(f"{' '.join(map(str, command))}:\n{done.stdout}{done.stderr}")
        return done.stdout

    def start(self, *command, environment=None, **options):
        process = subprocess.Popen(
            self._inside(command), env=_ENVIRONMENT | (environment or {}), **options
        )
        self._started.append(process)
        return process

    def connect(self, port, other, other_port):
        """Run a cable to another namespace, and bring both ends up."""
        peer = ("peer", "name", other_port, "netns", other._holder.pid)
        self.run("ip", "link", "add", "name", port, "type", "veth", *peer)
        self.run("ip", "link", "set", "dev", port, "up")
        other.run("ip", "link", "set", "dev", other_port, "up")

    def _inside(self, command):
        enter = ("nsenter", "--target", self._holder.pid, "--net", "--mount", "--uts")
        return [str(word) for word in (*enter, *command)]
