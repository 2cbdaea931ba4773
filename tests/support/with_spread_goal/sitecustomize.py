"""With this folder on PYTHONPATH, a server and its workers know the tests' goal."""

from routing_engine.goals import GOALS
from tests.support.spread_goal import SPREAD

GOALS[SPREAD.name] = SPREAD
