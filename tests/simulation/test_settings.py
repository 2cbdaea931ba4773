import json

import pytest

from routing_engine.errors import InputError
from simulation.settings import LinkFailure, SimulationSettings


def test_settings_survive_json_and_pass_over_unknown_fields():
    settings = SimulationSettings(
        transport="ppfs", buffer_packets=9, failures=(LinkFailure("a", 1, 2),), scale_down=5
    )

    record = json.loads(json.dumps(settings.to_record()))

    assert SimulationSettings.from_record(record | {"from_the_future": 1}) == settings


def test_settings_stored_before_there_were_priority_queues_have_none():
    stored = SimulationSettings().to_record()
    del stored["queues"]

    assert SimulationSettings.from_record(stored).queues == "fifo"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("transport", "quic"),
        ("transport", ["tcp"]),
        ("queues", "fair"),
        ("seconds", 0),
        ("seconds", float("nan")),
        ("seconds", "20"),
        ("seed", -1),
        ("buffer_packets", 0),
        ("buffer_packets", True),
        ("packet_bytes", 54),
        ("initial_window", 1.5),
        ("min_rto_ms", None),
        ("scale_down", 0.5),
        ("time_bins", 10**6),
        ("failures", "a"),
        ("failures", [{"link": "a"}]),
        ("failures", [{"link": 3, "at_s": 1}]),
        ("failures", [{"link": "a", "at_s": -1}]),
        ("failures", [{"link": "a", "at_s": 20}]),
        ("failures", [{"link": "a", "at_s": 5, "repaired_s": 5}]),
    ],
)
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(InputError, match=f"^{name}: "):
        SimulationSettings.from_record({name: value})
