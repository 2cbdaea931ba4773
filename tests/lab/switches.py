"""A real Open vSwitch, with its own daemons, in a namespace."""

import re
import subprocess

PROGRAMS = ("ovsdb-tool", "ovsdb-server", "ovs-vswitchd", "ovs-vsctl", "ovs-ofctl", "tc")
_BRIDGE = "br0"


class Switch:
    """One bridge on the userspace datapath, which needs no kernel module."""

    def __init__(self, namespace, name, directory):
        self.namespace, self._name, self._directory = namespace, name, directory
        directory.mkdir()
        self._env = ("env", *(f"OVS_{kind}DIR={directory}" for kind in ("RUN", "DB", "LOG")))
        self._shell("ovsdb-tool create")
        self._start("ovsdb-server", "--remote=punix:db.sock")
        # A client that finds no socket waits a whole second before it tries again.
        self._shell("timeout 30 sh -c 'until test -S db.sock; do sleep 0.01; done'")
        self._start("ovs-vswitchd")

    def plug_in(self, interfaces_by_port):
        """Make the bridge. It forwards nothing until it has rules."""
        steps = [
            f"add-br {_BRIDGE}",
            f"set bridge {_BRIDGE} datapath_type=netdev fail_mode=secure",
        ]
        for port, interface in interfaces_by_port.items():
            steps += [
                f"add-port {_BRIDGE} {interface}",
                f"set interface {interface} ofport_request={port}",
            ]
        self._shell(f"ovs-vsctl --retry --timeout=30 {' -- '.join(steps)}")

    def load(self, files):
        """Do as the export's README.txt says."""
        for name, text in files.items():
            (self._directory / name).write_text(text)
        for command in re.findall(r"^ +((?:ovs-ofctl|sh) .*)", files["README.txt"], re.MULTILINE):
            self._shell(command.replace("BRIDGE", _BRIDGE).replace("SWITCH", self._name))

    def add_rule(self, rule):
        self._shell(f"ovs-ofctl -O OpenFlow15 add-flow {_BRIDGE} '{rule}'")

    def _start(self, *daemon):
        self.namespace.start(*self._env, *daemon, "--log-file", stderr=subprocess.DEVNULL)

    def _shell(self, command):
        script = f'cd "$OVS_RUNDIR" && {command}'
        return self.namespace.run(*self._env, "sh", "-c", script)
