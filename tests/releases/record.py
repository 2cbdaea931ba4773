"""Add a commit to the guards: its interface, and files and databases written by its own code."""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.releases import INTERFACE, STORED, databases, describe, promised, usage
from tests.releases.breaks import BREAKS, without_advice
from tests.support.environment import clean_environment
from tests.support.servers import FLOWFRONT, Server

# Workers are named after their host, which has no place in the repository.
_FORGET_THE_HOST = """
UPDATE flowfront_job SET worker = '';
DELETE FROM flowfront_workerslot;
DELETE FROM django_session;
"""


def git(*words):
    return subprocess.check_output(["git", *words], cwd=Path(__file__).parents[2])


def interface_of(source, scratch):
    """The release's interface. It may add to the promises, and may not break any."""
    earlier = {part: promised(part) for part in BREAKS} if INTERFACE.exists() else {}
    environment = clean_environment(PYTHONPATH=str(source), FLOWFRONT_DATA_DIR=str(scratch))
    command = [sys.executable, "-P", describe.__file__, *earlier.get("python", ())]
    interface = json.loads(subprocess.check_output(command, env=environment))
    if faults := [f for part in earlier for f in BREAKS[part](earlier[part], interface[part])]:
        sys.exit("\n".join(["Nothing was recorded, because this commit breaks:", *faults]))
    return interface


def record_database(kind, source, scratch, stored):
    with databases.empty_database(kind, scratch) as database:
        with Server(scratch, "--no-demo", PYTHONPATH=str(source), **database.variables) as server:
            client = server.create_administrator()
            token = usage.fill_database(client, stored)
            answers = {route: client.get(route) for route in usage.stored_routes(client)}
        database.execute(_FORGET_THE_HOST)
        databases.write_packed(database.dump(), stored / f"{kind}.sql.gz")
    text = json.dumps({"token": token, "answers": without_advice(answers)})
    databases.write_packed(text, stored / f"{kind}-answers.json.gz")


def main():
    parser = argparse.ArgumentParser(prog="scripts/record-release", description=__doc__)
    parser.add_argument("commit", nargs="?", default="HEAD", help="default: %(default)s")
    commit = git("rev-parse", "--short=7", f"{parser.parse_args().commit}^{{commit}}")
    commit = commit.decode().strip()
    if (STORED / commit).exists():
        sys.exit(f"{commit} is recorded already, and a record is never rewritten.")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        source, stored = scratch / "source", scratch / "stored"
        git("archive", "--output", scratch / "source.zip", commit)
        shutil.unpack_archive(scratch / "source.zip", source)
        interface = interface_of(source, scratch / "described")
        stored.mkdir()
        usage.write_files(FLOWFRONT, stored, clean_environment(PYTHONPATH=str(source)))
        for kind in databases.KINDS:
            record_database(kind, source, scratch / kind, stored)
        shutil.copytree(stored, STORED / commit)
    INTERFACE.mkdir(exist_ok=True)
    for part, description in interface.items():
        text = json.dumps(description, indent=1, sort_keys=True, ensure_ascii=False)
        (INTERFACE / f"{part}.json").write_text(text + "\n", encoding="utf-8")
    print(f"Recorded {commit}. Commit tests/releases.")


if __name__ == "__main__":
    main()
