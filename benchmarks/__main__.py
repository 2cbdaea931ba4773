"""Run benchmarks and put their results in the docs.

A benchmark is a module here with `measure() -> str`. Its Markdown replaces whatever stands
between `<!-- benchmark NAME -->` and `<!-- end -->` in docs/, and the README's figures follow.
"""

import argparse
import os
import platform
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

from benchmarks import headlines
from benchmarks.blocks import pages_by_benchmark, write_block
from benchmarks.support import SHARED


def _hardware() -> str:
    cpu_info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", cpu_info.read_text()) if cpu_info.exists() else None
    processor = model[1] if model else platform.machine()
    return f"{os.cpu_count()} cores of {processor}, Python {platform.python_version()}"


def _publish(name: str, result: str, page: Path) -> None:
    credit = f"Measured by `python -m benchmarks {name}` on {_hardware()}."
    write_block(name, f"{result.strip()}\n\n{credit}\n", page)
    headlines.publish()


def main() -> None:
    pages = pages_by_benchmark()
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(pages)} (default: all)")
    parser.add_argument("--print-only", action="store_true", help="leave the docs as they are")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(pages):
        parser.error(f"no such benchmark: {', '.join(sorted(unknown))}")
    if not SHARED.is_dir():
        parser.error(f"no reference data in {SHARED}; set FLOWFRONT_REFERENCE_DATA")
    # So that no timing includes the compiler's.
    subprocess.run([sys.executable, "-m", "operator_ui.server.warm_up"], check=True)
    for name in arguments.names or pages:
        print(f"== {name}", file=sys.stderr, flush=True)
        result = import_module(f"benchmarks.{name}").measure()
        print(result, flush=True)
        if not arguments.print_only:
            _publish(name, result, pages[name])


if __name__ == "__main__":
    main()
