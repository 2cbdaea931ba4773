"""Run as a script, this warms up, does real work, and writes what was called to census.json."""

import json
import re
from importlib import import_module
from pathlib import Path

import numpy as np
from numba.extending import is_jitted

from operator_ui.cli import main
from operator_ui.server.warm_up import warm_up
from routing_engine import Series, SolveSettings, assess_network, library, solve, traffic
from routing_engine.formats import ReadOptions
from routing_engine.support.kernel_cache import built_from

ROOT = Path(__file__).resolve().parents[2]
_NETWORK = "library:Abilene --default-capacity 100 --flows flows.csv"
_COMMANDS = (
    "flows library:Abilene --load high --count 20 -o flows.csv",
    f"assess {_NETWORK} --protect links --json -o out.json",
    f"solve {_NETWORK} --population 8 --generations 2 -o plan.json",
    "simulate plan.json --seconds 0.1 -o out.json",
    "failures plan.json -o out.json",
    "replan plan.json --flows flows.csv -o out.json",
    f"solve {_NETWORK} --goal balance -o out.json",
    f"solve {_NETWORK} --goal steer --max-policies 2 -o out.json",
    f"solve {_NETWORK} --goal tune --max-changes 2 --effort 0.01 -o out.json",
    f"solve {_NETWORK} --goal expand --target-utilisation 0.8 --max-changes 0 -o out.json",
)


def every_kernel():
    found = {}
    for package in ("routing_engine", "simulation", "operator_ui"):
        for path in (ROOT / package).rglob("*.py"):
            if re.search(r"@compiled|\bcompiled\(|\bn?jit\b", path.read_text(encoding="utf-8")):
                name = ".".join(path.relative_to(ROOT).with_suffix("").parts)
                for each in filter(is_jitted, vars(import_module(name)).values()):
                    found[f"{each.__module__}.{each.__name__}"] = each
    return found


def work_on_series():
    """A long series is mapped from a file, and the library takes whatever array it is given."""
    topology = library.load("topozoo/Abilene", ReadOptions(default_capacity_mbps=100)).topology
    flows = traffic.gravity_flows(topology, utilisation=0.9)
    rates_mbps = np.outer([1, 0.5, 1.25], [flow.demand_mbps for flow in flows])
    np.save("rates.npy", rates_mbps)
    mapped = np.load("rates.npy", mmap_mode="r")
    for rates in (mapped, rates_mbps.astype(np.float32), np.asfortranarray(rates_mbps)):
        series = Series(flows, np.arange(3) * 300.0, rates)
        assess_network(topology, series, ["links"])
        solve(topology, series, SolveSettings(goal="steer", max_policies=1))


def take_census():
    kernels = every_kernel()
    warm_up()
    # A kernel that comes from the cache has its callees built in, and never asks for them.
    reached = {part for k in kernels.values() if k.signatures for part in built_from(k.py_func)}
    not_reached = [name for name, kernel in kernels.items() if kernel.py_func not in reached]
    for command in _COMMANDS:
        assert main(command.split()) == 0, command
    work_on_series()
    return {
        "kernels": list(kernels),
        "not_reached": not_reached,
        "of_several_signatures": {
            name: list(map(str, kernel.signatures))
            for name, kernel in kernels.items()
            if len(kernel.signatures) > 1
        },
    }


if __name__ == "__main__":
    Path("census.json").write_text(json.dumps(take_census()))
