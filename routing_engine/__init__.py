"""Networks, goals, solvers and plans. Usable without Django.

The public names are listed in __init__.pyi. Each loads when first used, as the solvers are slow to.
"""

from importlib import import_module
from typing import Any

import lazy_loader

from routing_engine.moved import MOVED, RENAMED
from routing_engine.support.compatibility import keep_importable

_public, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
keep_importable(__name__, MOVED, RENAMED)


def __getattr__(name: str) -> Any:
    return import_module(f"{__name__}.{name}") if name in MOVED else _public(name)
