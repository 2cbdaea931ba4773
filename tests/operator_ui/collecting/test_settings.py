"""Who may set a Prometheus, what is refused, and where its secret goes."""

import ipaddress
import ssl
from base64 import b64encode
from datetime import datetime

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.db import connection

from operator_ui.models import AuditEntry, PrometheusSource
from operator_ui.services.collecting.secrets import unseal
from tests.operator_ui.helpers import Api
from tests.support.mock_prometheus import BY_THE_MINUTE, mock_prometheus, steady

PASSWORD = "pässword: of mine "
BASIC = {"login": "basic", "username": "planner", **BY_THE_MINUTE}
HEADER = "Basic " + b64encode(f"planner:{PASSWORD}".encode()).decode()


def test_a_secret_is_sent_and_is_nowhere_to_be_read(collecting, mock, caplog):
    answers = [
        collecting.preview(f"{mock.url}/prom/", secret=PASSWORD, **BASIC),
        collecting.save(f"{mock.url}/prom/", secret=PASSWORD, **BASIC),
        collecting.tick(),
        collecting.api.client.get(f"/topologies/{collecting.topology.pk}/").text,
    ]
    assert {(each.path, each.authorization) for each in mock.asked} == {
        ("/prom/api/v1/query_range", HEADER)
    }
    assert "sent unencrypted" in answers[0]["warnings"][0]
    assert AuditEntry.objects.filter(action__startswith="collection.").count() == 2
    everything = f"{answers} {caplog.text} {list(connection.connection.iterdump())}"
    assert "flowfront_prometheussource" in everything
    assert "of mine" not in everything
    assert HEADER[6:] not in everything
    assert collecting.source.sealed_secret not in str(answers)


def test_a_stored_secret_goes_only_where_it_went_before(collecting, mock):
    collecting.save(mock.url, secret=PASSWORD, **BASIC)
    collecting.save(f"{mock.url}/", **BASIC | {"step_s": 120})
    collecting.preview(mock.url, **BASIC)
    assert [asked.authorization for asked in mock.asked] == [HEADER]
    with mock_prometheus(steady) as other:
        changes = [{"address": other.url}, {"address": f"{mock.url}/x"}, {"login": "bearer"}]
        for change in changes:
            body = {"address": mock.url, **BASIC, **change}
            for method, route in (("put", ""), ("post", "preview/")):
                assert " again." in collecting.api.refusal(method, collecting.route + route, body)
        PrometheusSource.objects.update(address=other.url)
        assert collecting.tick()["state"] == "failing"
    assert (len(mock.asked), other.asked) == (1, [])
    collecting.save(mock.url, **BY_THE_MINUTE)
    assert collecting.source.sealed_secret == ""


def test_a_database_restored_under_another_key_asks_for_the_secret(
    collecting, mock, settings, administrator
):
    collecting.save(mock.url, secret=PASSWORD, **BASIC)
    settings.SECRET_KEY = "another key"
    collecting.api = Api(administrator)
    assert "has to enter it again" in collecting.tick()["message"]
    collecting.save(mock.url, secret=PASSWORD, **BASIC)
    assert collecting.tick()["state"] == "collecting"


def test_others_see_the_status_and_no_settings(collecting, mock, operator):
    collecting.save(mock.url, **BY_THE_MINUTE)
    collecting.tick()
    seen = Api(operator).get(collecting.route)
    assert (seen["status"]["state"], seen["settings"]) == ("collecting", None)


def test_removing_keeps_the_counters_and_deleting_the_topology_takes_all(collecting, mock):
    collecting.save(mock.url, **BY_THE_MINUTE)
    collecting.tick()
    assert collecting.api.call("delete", collecting.route)["status"] is None
    assert len(collecting.rates()) == 60
    collecting.save(mock.url, **BY_THE_MINUTE)
    collecting.api.call("delete", f"topologies/{collecting.topology.pk}/?confirm=true")
    assert not PrometheusSource.objects.exists()


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"address": "http://me:hunter2@HOST"}, "their own fields"),
        ({"address": "http://me:hunter2/x@HOST"}, "should be like"),
        ({"address": "http://HOST/?key=hunter2"}, "should be like"),
        ({"address": "http://HOST/a\r\nX:hunter2"}, "should be like"),
        ({"address": "ftp://HOST"}, "should be like"),
        ({"address": "HOST"}, "should be like"),
        ({"address": "http://HOST00000"}, "should be like"),
        ({"address": "http:///path"}, "should be like"),
        ({"login": "bearer", "secret": "hunter2\r\nX: y"}, "one word"),
        ({"login": "bearer"}, "Enter the token."),
        ({"login": "basic", "secret": "hunter2"}, "user's name"),
        ({"secret": "hunter2"}, "no login"),
        ({"ca_certificate": "hunter2"}, "cannot be read"),
        ({"ca_certificate": "-----BEGIN PRIVATE KEY-----hunter2"}, "private key"),
        ({"in_query": "", "out_query": ""}, "at least one direction"),
        ({"in_query": "rate(ifHCInOctets[5m])"}, "a metric with any labels"),
        ({"step_s": 0}, "step_s"),
        ({"backfill_days": 1e300}, "backfill_days"),
    ],
)
def test_bad_settings_are_refused_without_being_repeated(collecting, mock, change, expected):
    body = {"address": mock.url} | change
    body["address"] = body["address"].replace("HOST", mock.url.removeprefix("http://"))
    for method, route in (("put", ""), ("post", "preview/")):
        answer = collecting.api.call(method, collecting.route + route, body, 400)
        assert expected in answer["detail"]
        assert "hunter2" not in str(answer)
    assert not mock.asked
    assert not PrometheusSource.objects.exists()


def self_signed(path):
    """Write a key and its certificate for 127.0.0.1, and return the certificate."""
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=test")
    loopback = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    valid = datetime(2000, 1, 1), datetime(2200, 1, 1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, *valid)
    pem = serialization.Encoding.PEM
    public = builder.add_extension(loopback, False).sign(key, hashes.SHA256()).public_bytes(pem)
    private = key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    path.write_bytes(private + public)
    return public.decode()


def test_https_trusts_a_private_ca_only_when_it_is_given(collecting, tmp_path):
    certificate = self_signed(tmp_path / "key.pem")
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "key.pem")
    with mock_prometheus(steady, tls) as server:
        collecting.save(server.url, secret=PASSWORD, **BASIC)
        assert "unknown CA" in collecting.tick()["message"]
        assert not server.asked
        body = {"address": server.url, "ca_certificate": certificate, **BASIC}
        assert " again." in collecting.api.refusal("put", collecting.route, body)
        collecting.save(secret=PASSWORD, **body)
        assert collecting.tick()["state"] == "collecting"


def test_a_secret_that_an_earlier_release_stored_is_still_read(settings):
    settings.SECRET_KEY = "a released key"
    sealed = (
        "gAAAAABrOOgaiRHvhG2CU2qXbZGDrpj0AVwoPWGiet0uaqoDJP"
        "I6AP8ER-7VEuKa92tgqWn8nkYNYE1mqi2hc7rfHZFQfJQsyQ=="
    )
    source = PrometheusSource(address="https://prometheus.example.net", sealed_secret=sealed)
    assert unseal(source) == "kept"
