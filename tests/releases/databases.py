"""A server's database as SQL text, and back, on SQLite and on PostgreSQL."""

import gzip
import re
import sqlite3
import subprocess
from contextlib import closing, contextmanager

import psycopg

from tests.support.backing import postgres_program, running_postgres


class Sqlite:
    def __init__(self, folder):
        (folder / "data").mkdir(parents=True)
        self.path, self.variables = folder / "data" / "flowfront.sqlite3", {}

    def execute(self, script):
        with closing(sqlite3.connect(self.path)) as database:
            database.executescript(script)

    def dump(self):
        with closing(sqlite3.connect(self.path)) as database:
            return "\n".join(database.iterdump())


class Postgresql:
    def __init__(self, url):
        self.url, self.variables = url, {"DATABASE_URL": url}

    def execute(self, script):
        with psycopg.connect(self.url) as database:
            database.execute(script)

    def dump(self):
        command = [postgres_program("pg_dump"), "--inserts", "--no-owner", self.url]
        text = subprocess.check_output(command, text=True)
        # Lines for psql alone, and settings that another version of the server may not know.
        return re.sub(r"(?m)^(\\|SET ).*\n", "", text)


KINDS = ("sqlite", "postgresql")


@contextmanager
def empty_database(kind, folder):
    """A database for a `Server` in this folder, which is to be given its `variables`."""
    if kind == "sqlite":
        yield Sqlite(folder)
    else:
        folder.mkdir(exist_ok=True)
        with running_postgres() as server:
            yield Postgresql(server.url)


def write_packed(text, path):
    path.write_bytes(gzip.compress(text.encode(), mtime=0))


def read_packed(path):
    return gzip.decompress(path.read_bytes()).decode()
