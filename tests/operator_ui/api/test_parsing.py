import pytest

from tests.operator_ui.helpers import Api


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        (r'"a\\u0000"', "prefix"),
        (r'"a\\\u0000"', "NUL"),
        (r'"\ud800"', "Unicode"),
        ("1e999", "too large"),
        ("NaN", "parse error"),
        ('"cut off', "parse error"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_unusable_json_is_refused_with_its_cause(viewer, name, answer):
    response = Api(viewer).raw(
        "post", "tokens/", f'{{"name": {name}}}', content_type="application/json"
    )
    assert response.status_code == (201 if answer == "prefix" else 400)
    assert answer in response.text
