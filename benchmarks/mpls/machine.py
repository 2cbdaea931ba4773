"""Debian's kernel under QEMU, with no network card and this machine's files read-only."""

import json
import os
import select
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from benchmarks.support import ROOT
from tests.lab.namespaces import SEARCH_PATH

_PACKAGES = "qemu-system-x86 linux-image-amd64 busybox-static cpio kmod frr iproute2"
_PROGRAMS = ("qemu-system-x86_64", "busybox", "cpio", "modprobe", "zebra", "ip")
_MODULES = (
    *("virtio_pci", "9pnet_virtio", "9p"),
    *("veth", "bridge", "mpls_router", "mpls_iptunnel"),
    *("sch_ingress", "cls_u32", "act_gact"),
)
_REPLY_TIMEOUT_S = 900

# The first serial port is the console. The second carries requests and replies.
_INIT = """#!/busybox sh
set -e
for module in /modules/*; do /busybox insmod $module; done
options=trans=virtio,version=9p2000.L,msize=512000
/busybox mount -t 9p -o $options,ro,cache=loose host /host
/busybox mount -t proc proc /host/proc
/busybox mount -t sysfs sysfs /host/sys
/busybox mount -t devtmpfs devtmpfs /host/dev
/busybox mkdir /host/dev/shm
/busybox mount -t tmpfs tmpfs /host/dev/shm
/busybox mkdir /host/dev/shm/scratch
/busybox mount -t 9p -o $options scratch /host/dev/shm/scratch
export PATH=/usr/bin:/usr/sbin TMPDIR=/dev/shm PYTHONPATH={root}
exec /busybox switch_root /host {python} -m benchmarks.mpls.guest /dev/ttyS1 /dev/shm/scratch
"""


class Guest:
    """Calls the methods of `benchmarks.mpls.guest.Bench` inside the machine."""

    def __init__(self, qemu: subprocess.Popen[bytes], console: Path) -> None:
        assert qemu.stdin and qemu.stdout
        self._requests, self._replies, self._console = qemu.stdin, qemu.stdout, console
        self.kernel_release: str = self._reply()

    def call(self, method: str, *arguments: object) -> Any:
        self._requests.write(json.dumps([method, arguments]).encode() + b"\n")
        self._requests.flush()
        return self._reply()

    def _reply(self) -> Any:
        ready = select.select([self._replies], [], [], _REPLY_TIMEOUT_S)[0]
        if not (line := ready and self._replies.readline()):
            console = self._console.read_text(errors="replace") if self._console.exists() else ""
            raise RuntimeError(f"The virtual machine does not answer. Its console:\n{console}")
        reply = json.loads(line)
        if "error" in reply:
            raise RuntimeError(f"In the virtual machine:\n{reply['error']}")
        return reply["result"]


@contextmanager
def booted(scratch: Path) -> Iterator[Guest]:
    """Yield once the lab inside has settled. `scratch` is all that the guest can write to."""
    kernel, console = _kernel(), scratch / "console.txt"
    share = "local,security_model=none,multidevs=remap"
    command = [
        *("setpriv", "--pdeathsig", "KILL"),
        *("qemu-system-x86_64", "-accel", "tcg", "-m", "2048", "-no-reboot"),
        *("-nodefaults", "-display", "none", "-nic", "none"),
        *("-kernel", str(kernel), "-initrd", str(_initial_disk(kernel, scratch))),
        *("-append", "console=ttyS0 quiet panic=-1 mitigations=off"),
        *("-serial", f"file:{console}", "-serial", "stdio"),
        *("-virtfs", f"{share},mount_tag=host,path=/,readonly=on"),
        *("-virtfs", f"{share},mount_tag=scratch,path={scratch}"),
    ]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as qemu:
        try:
            yield Guest(qemu, console)
        finally:
            qemu.kill()


def _kernel() -> Path:
    kernels = sorted(Path("/boot").glob("vmlinuz-*-amd64"), key=os.path.getmtime)
    kernels = [kernel for kernel in kernels if "cloud" not in kernel.name]  # which lacks 9p
    if not kernels or not all(map(_find, _PROGRAMS)):
        raise SystemExit(f"The MPLS lab needs Debian's {_PACKAGES}.")
    return kernels[-1]


def _find(program: str) -> str:
    return shutil.which(program, path=SEARCH_PATH) or ""


def _initial_disk(kernel: Path, scratch: Path) -> Path:
    tree, archive = scratch / "initial", scratch / "initial.cpio"
    for folder in ("modules", "host"):
        (tree / folder).mkdir(parents=True)
    shutil.copy(_find("busybox"), tree)
    for place, module in enumerate(_module_files(kernel.name.removeprefix("vmlinuz-"))):
        shutil.copy(module, tree / "modules" / f"{place:02}-{module.name}")
    init = _INIT.format(root=shlex.quote(str(ROOT)), python=shlex.quote(sys.executable))
    (tree / "init").write_text(init)
    (tree / "init").chmod(0o755)
    names = "\n".join(str(path.relative_to(tree)) for path in sorted(tree.rglob("*")))
    pack = ["cpio", "--create", "--quiet", "--format=newc"]
    archive.write_bytes(subprocess.check_output(pack, input=names.encode(), cwd=tree))
    return archive


def _module_files(release: str) -> list[Path]:
    """Each comes after those that it needs."""
    command = [_find("modprobe"), "--set-version", release, "--show-depends", "--all", *_MODULES]
    lines = subprocess.check_output(command, text=True).splitlines()
    return list(dict.fromkeys(Path(line.split()[1]) for line in lines if line.startswith("insmod")))
