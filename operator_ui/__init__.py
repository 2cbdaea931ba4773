"""The dashboard, the API, the background jobs and the command line."""

from operator_ui.moved import MOVED, RENAMED
from routing_engine.support.compatibility import keep_importable

keep_importable(__name__, MOVED, RENAMED)
