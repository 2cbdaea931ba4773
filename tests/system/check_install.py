"""Install Flowfront outside the checkout, as a user would, and use it.

    python -m tests.system.check_install [--python PATH ...] [--source wheel|git ...]

It downloads every dependency and compiles from a cold cache, so pytest does not collect it.
It does the main job through the API, and the README's two paths in Chromium.
The git URL installs the last commit; the wheel is built from the working tree.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from tests.browser import paths
from tests.browser.chromium import running_chromium, watched_page
from tests.support.main_job import do_main_job
from tests.support.processes import still_running, wait_until
from tests.support.servers import Server

CHECKOUT = Path(__file__).resolve().parents[2]
VERSIONS = ("3.11", "3.13")


def find_python(version):
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    found = next(pyenv.glob(f"versions/{version}.*/bin/python"), None)
    return found or shutil.which(f"python{version}") or sys.exit(f"no Python {version} found")


def run(*command, cwd):
    subprocess.run(list(map(str, command)), check=True, cwd=cwd)


def requirement(source, folder):
    if source == "git":
        return f"git+{CHECKOUT.as_uri()}"
    # By way of the source distribution, which shows that it holds all the wheel needs.
    run(sys.executable, "-m", "build", "--quiet", "--outdir", folder, CHECKOUT, cwd=folder)
    return next(folder.glob("*.whl"))


@contextmanager
def new_server(folder, program):
    folder.mkdir()
    with Server(folder, program=program, FLOWFRONT_WARM_UP="1", PYTHONPATH="") as server:
        yield server
        workers = server.descendants()
        assert server.stop() == 0
        wait_until(lambda: not still_running(workers), "the workers to end", timeout_s=10)
        assert "Traceback" not in server.log, server.log


def check(python, package):
    with tempfile.TemporaryDirectory(prefix="flowfront-install-") as name:
        folder = Path(name)
        run(python, "-m", "venv", "venv", cwd=folder)
        run(folder / "venv/bin/pip", "install", "--quiet", package, cwd=folder)
        program = [folder / "venv/bin/flowfront"]
        for path in (paths.from_a_router_to_an_exported_remedy, paths.along_the_papers_path):
            with (
                new_server(folder / path.__name__, program) as server,
                running_chromium() as browser,
                watched_page(browser, server.url) as page,
            ):
                paths.create_the_administrator(page, server)
                path(page)
        with new_server(folder / "api", program) as server:
            do_main_job(server.create_administrator())


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--python", nargs="+", help=f"default: {' and '.join(VERSIONS)}")
    parser.add_argument("--source", nargs="+", choices=["wheel", "git"], default=["wheel", "git"])
    arguments = parser.parse_args()
    pythons = arguments.python or list(map(find_python, VERSIONS))
    with tempfile.TemporaryDirectory(prefix="flowfront-build-") as folder:
        for source in arguments.source:
            package = requirement(source, Path(folder))
            for python in pythons:
                started = time.monotonic()
                check(python, package)
                print(f"ok: {source} on {python} ({time.monotonic() - started:.0f} s)", flush=True)


if __name__ == "__main__":
    main()
