"""Networks, goals, solvers and plans. Usable without Django.

The public names are listed in __init__.pyi. Each loads when first used, as the solvers are slow to.
"""

import lazy_loader

from routing_engine.compatibility import keep_importable
from routing_engine.moved import MOVED

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
keep_importable(__name__, MOVED)
