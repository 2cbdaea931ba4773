import subprocess
import sys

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
