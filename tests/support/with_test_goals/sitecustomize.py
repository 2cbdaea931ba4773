"""With this folder on PYTHONPATH, a server and its workers know the tests' goals."""

from routing_engine.goals import GOALS
from tests.support.metric_goal import METRIC
from tests.support.spread_goal import SPREAD

GOALS.update({goal.name: goal for goal in (SPREAD, METRIC)})
