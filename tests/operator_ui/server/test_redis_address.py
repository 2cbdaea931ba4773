import pytest

from operator_ui.redis_address import RedisAddress, read_redis_address
from routing_engine.errors import InputError


@pytest.fixture
def read(monkeypatch):
    def read_url(url):
        monkeypatch.setenv("REDIS_URL", url)
        return read_redis_address()

    return read_url


@pytest.mark.parametrize(
    ("url", "bare", "options"),
    [
        ("", "", {}),
        ("redis://[::1]:7", "redis://[::1]:7/0", {}),
        ("redis://:p%40ss@h/2?socket_timeout=1.5", "redis://:p%40ss@h/2", {"socket_timeout": 1.5}),
        ("redis://h?db=3&username=me&password=a%2Fb", "redis://me:a%2Fb@h/3", {}),
        (
            "rediss://h/1?ssl_cert_reqs=required&retry_on_timeout=no",
            "rediss://h/1?ssl_cert_reqs=required",
            {"retry_on_timeout": False},
        ),
    ],
)
def test_options_are_taken_out_of_the_address(read, url, bare, options):
    assert read(url) == RedisAddress(bare, options)


@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        ("0?colour=hunter2", "cannot use the option colour"),
        ("0?ssl_cert_reqs=required", "cannot use the option ssl_cert_reqs"),
        ("0?health_check_interval=hunter2", "health_check_interval"),
        ("0?max_connections=1", "10 or more"),
        ("hunter2", "a database's number"),
    ],
)
def test_what_cannot_be_used_is_named_without_its_value(read, ending, cause):
    with pytest.raises(InputError, match=f"^REDIS_URL: .*{cause}") as caught:
        read(f"redis://:hunter2@127.0.0.1/{ending}")
    assert "hunter2" not in str(caught.value)
