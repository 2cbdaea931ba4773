"""What each remedy's run is asked for. All take the assessment's failures and its threshold."""

from operator_ui.models import Relief, Remedy
from operator_ui.services.remedies import default_settings
from routing_engine.model.records import Record
from routing_engine.settings import SolveSettings

Approach = Remedy.Approach

FEW_METRICS = 3
PORT_SETTINGS = ("port_gbps", "port_cost")

_OWN_SETTINGS: dict[str, Record] = {
    Approach.METRICS: {"goal": "tune"},
    Approach.POLICIES: {"goal": "steer"},
    Approach.BOTH: {"goal": "steer", "max_changes": FEW_METRICS},
    # With growth, the ports would be for other traffic than the other remedies are.
    Approach.PORTS: {"goal": "expand", "max_changes": 0, "quarters": 0},
}


def settings_for(relief: Relief, approach: str) -> SolveSettings:
    given = _OWN_SETTINGS[approach] | {"target_utilisation": relief.threshold}
    if approach == Approach.PORTS:
        given |= {name: value for name, value in ports_of(relief).items() if value is not None}
    return SolveSettings.from_record(default_settings(relief.assessment, given) | given)


def ports_of(relief: Relief) -> dict[str, float | None]:
    return {name: getattr(relief, name) for name in PORT_SETTINGS}
