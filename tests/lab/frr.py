"""One FRR router: a namespace, three daemons and their consoles."""

import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

from tests.lab.namespaces import Namespace
from tests.lab.waiting import wait_until_clear

DAEMONS = ("zebra", "isisd", "ospfd")


class Console:
    """The socket that vtysh uses. Starting vtysh for each poll is too slow under emulation."""

    def __init__(self, connection):
        self._connection = connection
        self.ask("enable")

    def ask(self, command):
        self._connection.sendall(command.encode() + b"\0")
        reply = b""
        # A reply ends in three zeros and a status.
        while reply[-4:-1] != b"\0\0\0":
            if not (more := self._connection.recv(1 << 16)):
                raise ConnectionError(f"the daemon ended during: {command}")
            reply += more
        if reply[-1]:
            raise RuntimeError(f"{command}: {reply[:-4].decode()}")
        return reply[:-4].decode()


class FrrRouter(ExitStack):
    """Its daemons see a folder of their own as /run and /var/tmp, and listen on no TCP port."""

    def __init__(self, hostname, timeout_s):
        super().__init__()
        self._timeout_s, self._consoles = timeout_s, {}
        with ExitStack() as stack:
            self._folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            (self._folder / "frr").mkdir()
            for folder in (self._folder, self._folder / "frr"):
                shutil.chown(folder, "frr", "frr")
            self.host = stack.enter_context(Namespace())
            for target in ("/run", "/var/tmp"):
                self.host.run("mount", "--no-mtab", "--bind", self._folder, target)
            self.set_kernel({"kernel/hostname": hostname, "net/ipv4/ip_forward": 1})
            self.push(stack.pop_all())

    def set_kernel(self, settings):
        """Write values to their paths under /proc/sys."""
        lines = [f"echo {value} > /proc/sys/{path}" for path, value in settings.items()]
        self.host.run("sh", "-e", text="\n".join(lines))

    def start(self, daemon):
        log = self.enter_context((self._folder / f"{daemon}.log").open("w"))
        options = "--config_file", "/dev/null", "--vty_port", 0, "--log", "stdout"
        process = self.host.start(daemon, *options, stdout=log, stderr=subprocess.STDOUT)
        connection = self.enter_context(socket.socket(socket.AF_UNIX))

        def faults():
            if process.poll() is not None:
                raise RuntimeError(f"{daemon} ended:\n{Path(log.name).read_text()}")
            if connection.connect_ex(str(self._folder / "frr" / f"{daemon}.vty")):
                yield f"{daemon} has no console"

        wait_until_clear(faults, self._timeout_s)
        connection.settimeout(self._timeout_s)
        self._consoles[daemon] = Console(connection)

    def ask(self, daemon, command):
        return self._consoles[daemon].ask(command)

    def load(self, text):
        """As an operator loads a file. Raises `RuntimeError` if FRR refuses a line."""
        (self._folder / "change.conf").write_text(text)
        self.host.run("vtysh", "--inputfile", "/run/change.conf")

    def configure(self, lines_by_daemon):
        for daemon, lines in lines_by_daemon.items():
            for line in ("configure terminal", *lines, "end"):
                self.ask(daemon, line)
