"""Keeping the names of earlier releases alive. Each package lists its own in `moved.py`."""

import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from operator import attrgetter
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

# By module: each name that it used to define, and the "module:name" that stands for it now.
Renames = Mapping[str, Mapping[str, str]]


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


class _MovedNames(MetaPathFinder, Loader):
    """Adds a module's old names as it is imported. A module that is gone has only those."""

    def __init__(self, package: str, renames: Renames) -> None:
        self._package = package
        self._renames = {f"{package}.{module}": names for module, names in renames.items()}
        self._loaders: dict[str, SourceFileLoader] = {}

    def find_spec(self, name: str, path: Any = None, *_: Any) -> ModuleSpec | None:
        if name not in self._renames:
            return None
        spec = PathFinder.find_spec(name, path)
        if not (spec and isinstance(spec.loader, SourceFileLoader)):
            return ModuleSpec(name, self, is_package=True)
        self._loaders[name], spec.loader = spec.loader, self
        return spec

    def exec_module(self, module: ModuleType) -> None:
        if loader := self._loaders.get(module.__name__):
            module.__loader__ = loader
            loader.exec_module(module)
        places = {}
        for old, new in self._renames[module.__name__].items():
            owner, _, member = old.rpartition(".")
            if owner:
                setattr(getattr(module, owner), member, property(attrgetter(new)))
            else:
                places[old] = f"{self._package}.{new}"
        vars(module)["__getattr__"] = moved_names(**places)


def keep_importable(package: str, moved: Mapping[str, str], renames: Renames | None = None) -> None:
    """Make each old module, and every one below it, import the very module that it now is.

    In `renames`, an old "Class.member" has the member's new name alone.
    """
    new_names = {f"{package}.{old}": f"{package}.{new}" for old, new in moved.items()}
    sys.meta_path[:0] = [_MovedModules(new_names), _MovedNames(package, renames or {})]


def moved_names(**places: str) -> Callable[[str], Any]:
    """Return a module's `__getattr__`. Each place is a module, or "module:name" for a new name."""

    def find(name: str) -> Any:
        if name not in places:
            raise AttributeError(name)
        return resolve_name(places[name] if ":" in places[name] else f"{places[name]}:{name}")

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
