import inspect
import subprocess
import sys
from importlib import import_module
from operator import attrgetter

import pytest

import operator_ui.moved
import routing_engine.moved
from tests.releases.describe import public_names


def undocumented():
    for name in public_names():
        module, _, attribute = name.partition(":")
        value = getattr(import_module(module), attribute)
        if inspect.isclass(value) or inspect.isfunction(value):
            # A dataclass without a docstring is given its signature for one.
            if not value.__doc__ or value.__doc__.startswith(f"{attribute}("):
                yield name
            for member, inner in vars(value).items() if inspect.isclass(value) else ():
                code = getattr(inner, "fget", None) or getattr(inner, "func", None) or inner
                is_field = member in getattr(value, "__dataclass_fields__", ())
                if inspect.isroutine(code) and not (member[0] == "_" or is_field or code.__doc__):
                    yield f"{name}.{member}"


def test_every_public_name_has_a_docstring():
    assert len(list(public_names())) > 100
    assert sorted(set(undocumented())) == []


def in_a_new_process(code):
    subprocess.run([sys.executable, "-c", code], check=True)


def test_importing_the_package_loads_no_solver_and_reading_a_plan_needs_none():
    in_a_new_process(
        "import sys, routing_engine; assert 'numpy' not in sys.modules\n"
        "routing_engine.read_plan, routing_engine.select\n"
        "assert not {'highspy', 'numba', 'pulp', 'django'} & set(sys.modules)"
    )


@pytest.mark.parametrize("first", ["import routing_engine.solve", "import routing_engine"])
def test_solve_is_both_the_function_and_its_module(first):
    in_a_new_process(
        f"{first}\n"
        "from routing_engine import Flow, Link, Node, SolveSettings, Topology, refine, solve\n"
        "network = Topology((Node('A'), Node('B')), (Link('1', 'A', 'B', 10, 1),))\n"
        "case = network, (Flow('f', 'A', 'B', 15),), SolveSettings('lp')\n"
        "for plan in solve(*case), solve.solve(*case), routing_engine.solve.solve(*case):\n"
        "    assert refine(plan, 0).solutions[0].throughput_mbps == 10"
    )


@pytest.mark.parametrize("package", [routing_engine, operator_ui], ids=lambda p: p.__name__)
def test_a_module_that_moved_is_still_imported_by_its_old_name(package):
    for old, new in package.moved.MOVED.items():
        name = package.__name__
        assert import_module(f"{name}.{old}") is import_module(f"{name}.{new}")


def test_so_are_the_modules_in_a_package_that_moved():
    in_a_new_process(
        "from routing_engine.era import objectives as old\n"
        "from routing_engine.era.objectives import EXTRA_OBJECTIVES\n"
        "from routing_engine.goals.throughput.era import objectives as new\n"
        "assert old is new and new.EXTRA_OBJECTIVES is EXTRA_OBJECTIVES"
    )
    with pytest.raises(ImportError, match="nothing"):
        import_module("routing_engine.era.nothing")


def test_so_is_every_name_that_moved_or_was_renamed():
    for name, renames in routing_engine.moved.RENAMED.items():
        module = import_module(f"routing_engine.{name}")
        for old in renames:
            assert attrgetter(old)(module) is not None
    in_a_new_process("import routing_engine; routing_engine.network.Flow")


def test_a_function_that_moved_is_the_same_function():
    from routing_engine.lp import formulation, model_file

    assert formulation.write_model is model_file.write_model
    assert not hasattr(formulation, "nothing")
