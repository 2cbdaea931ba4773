import os
import subprocess
import sys

from operator_ui import cli
from routing_engine.support.compiling import announce

CALLER = """
from callee import answer
from routing_engine.support.compiled import compiled

@compiled
def ask():
    return answer()

print(ask(), len(ask.stats.cache_hits))
"""
CALLEE = """
from routing_engine.support.compiled import inlined

@inlined
def answer():
    return {}
"""


def test_cached_code_is_reused_until_a_callee_in_another_file_changes(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)

    def run(answer):
        (tmp_path / "callee.py").write_text(CALLEE.format(answer))
        return subprocess.check_output([sys.executable, tmp_path / "caller.py"], text=True).split()

    assert [run(1), run(1), run(22)] == [["1", "0"], ["1", "1"], ["22", "0"]]


def test_having_nowhere_to_keep_compiled_code_is_said_once_with_the_way_on(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER + "compiled(lambda: 2)")
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    # Not even root can make a folder where a file stands.
    (blocked := tmp_path / "__pycache__").touch()

    def said(cache):
        folders = {"HOME": blocked, "XDG_CACHE_HOME": blocked, "NUMBA_CACHE_DIR": cache}
        command, environment = [sys.executable, tmp_path / "caller.py"], os.environ | folders
        done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
        return done.stderr

    assert said("").count("Set NUMBA_CACHE_DIR") == 1
    assert said(tmp_path / "cache") == ""


def test_a_callee_in_another_folder_is_watched_too(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee").mkdir()

    def run(answer):
        (tmp_path / "callee" / "__init__.py").write_text(CALLEE.format(answer))
        return subprocess.check_output([sys.executable, tmp_path / "caller.py"], text=True).split()

    assert [run(1), run(22)] == [["1", "0"], ["22", "0"]]


MEETING = """
import sys
from routing_engine.support.compiled import compiled
from routing_engine.support.compiling import watching_compiler

@compiled
def ask():
    return 1

def meet(is_compiling):
    print(is_compiling, flush=True)
    if is_compiling:
        sys.stdin.readline()

with watching_compiler(meet):
    print(ask(), "loaded" if ask.stats.cache_hits else "compiled")
"""


def test_of_two_processes_that_find_nothing_kept_one_compiles(tmp_path):
    (tmp_path / "meeting.py").write_text(MEETING)
    command, pipe = [sys.executable, tmp_path / "meeting.py"], subprocess.PIPE
    both = [subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) for _ in range(2)]
    assert [process.stdout.readline() for process in both] == ["True\n"] * 2
    for process in both:
        process.stdin.write("\n")
        process.stdin.flush()
    said = sorted(process.communicate()[0].split() for process in both)
    assert said == [["False", "1", "compiled"], ["False", "1", "loaded"]]


def test_a_command_says_once_that_it_compiles(monkeypatch, capsys):
    def compile_two_kernels(_):
        for is_compiling in (True, False, True, False):
            announce(is_compiling)

    monkeypatch.setattr("operator_ui.cli.inspect.run", compile_two_kernels)
    assert cli.main(["inspect", "library:Abilene"]) == 0
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("Compiling")
