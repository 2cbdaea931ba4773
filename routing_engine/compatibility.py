"""Keeping the import paths of earlier releases alive."""

import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


class _MovedModules(MetaPathFinder, Loader):
    def __init__(self, new_names: Mapping[str, str]) -> None:
        self._new_names = new_names

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        return ModuleSpec(name, self) if self._new_name(name) else None

    def exec_module(self, module: ModuleType) -> None:
        try:
            sys.modules[module.__name__] = import_module(self._new_name(module.__name__))
        except ModuleNotFoundError as error:
            if error.name == self._new_name(module.__name__):
                error.name = module.__name__  # so that `from package import typo` reads as usual
            raise

    def _new_name(self, name: str) -> str:
        old = name
        while old and old not in self._new_names:
            old = old.rpartition(".")[0]
        return old and self._new_names[old] + name.removeprefix(old)


def keep_importable(package: str, moved: Mapping[str, str]) -> None:
    """Make each old name, and every name below it, import the very module that it now is."""
    new_names = {f"{package}.{old}": f"{package}.{new}" for old, new in moved.items()}
    sys.meta_path.insert(0, _MovedModules(new_names))


def moved_names(**new_modules: str) -> Callable[[str], Any]:
    """Return a module's `__getattr__`, which finds the names that it used to define."""

    def find(name: str) -> Any:
        if name not in new_modules:
            raise AttributeError(name)
        return getattr(import_module(new_modules[name]), name)

    return find


class _CallableModule(ModuleType):
    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self.__wrapped__(*arguments, **options)

    @property
    def __wrapped__(self) -> Any:
        return getattr(self, self.__name__.rpartition(".")[2])


def stand_for_function(module_name: str) -> None:
    """Let a module be called as its function of the same name.

    `from routing_engine import solve` has always given the module, and should give the function.
    """
    sys.modules[module_name].__class__ = _CallableModule
