"""A topology's Prometheus. No answer has its secret, and no refusal repeats its address."""

import re
import ssl
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from rest_framework import serializers
from rest_framework.serializers import ValidationError
from rest_framework_dataclasses.serializers import DataclassSerializer

from operator_ui.api.serializers.counters import UnmatchedPort
from operator_ui.api.serializers.fields import Input, Number
from operator_ui.api.shapes.parts import texts
from operator_ui.models import PrometheusSource
from operator_ui.services.collecting import preview, status
from operator_ui.services.collecting.queries import SNMP_EXPORTER

Login, Reading = PrometheusSource.Login, PrometheusSource.Reading

_VISIBLE_ASCII = re.compile(r"[!-~]*")
_QUOTED = r"""(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`[^`]*`)"""
_SELECTOR = re.compile(rf"""[\w:]*\s*(?:\{{(?:{_QUOTED}|[^"'`{{}}#])*\}})?""")


def _query(default: str, traffic: str) -> serializers.CharField:
    return serializers.CharField(
        max_length=10_000, allow_blank=True, default=default, help_text=f"What ports {traffic}."
    )


class PrometheusSettings(serializers.Serializer):
    address = serializers.CharField(max_length=500, help_text="With any path before /api/v1.")
    login = serializers.ChoiceField(Login.values, default=Login.NONE.value)
    username = serializers.CharField(max_length=200, allow_blank=True, default="")
    ca_certificate = serializers.CharField(
        max_length=50_000, allow_blank=True, default="", help_text="PEM, in place of the system's."
    )
    reading = serializers.ChoiceField(
        Reading.values,
        default=SNMP_EXPORTER.reading,
        help_text="With `octets` a query selects running totals. With `bps` it is any PromQL for "
        "bits per second, in which `$step` stands for the step.",
    )
    in_query = _query(SNMP_EXPORTER.in_query, "receive")
    out_query = _query(SNMP_EXPORTER.out_query, "send")
    step_s = serializers.IntegerField(min_value=1, max_value=86_400, default=300)
    delay_s = serializers.IntegerField(
        min_value=0, max_value=86_400, default=120, help_text="The wait for a sample's scrapes."
    )
    backfill_days = Number(min_value=0, max_value=400, default=14)


class NewPrometheus(PrometheusSettings, Input):
    secret = serializers.CharField(
        max_length=8000,
        allow_blank=True,
        default="",
        trim_whitespace=False,
        write_only=True,
        help_text="The password or token. Left out, the stored one stays, if the address, the "
        "login and the CA do.",
    )

    def validate(self, data: dict[str, Any]) -> dict[str, Any]:
        # Here and not field by field, so that the sentences can stand on a page as they are.
        data["address"] = _plain_address(data["address"])
        if data["login"] == Login.BASIC:
            if not data["username"] or ":" in data["username"]:
                raise ValidationError("Enter the user's name, which cannot have a colon.")
        else:
            data["username"], data["secret"] = "", data["secret"].strip()
            if data["login"] == Login.NONE and data["secret"]:
                raise ValidationError("There is a password or token, but no login is chosen.")
            if not _VISIBLE_ASCII.fullmatch(data["secret"]):
                raise ValidationError("A token is one word in ASCII, without “Bearer”.")
        if data["ca_certificate"]:
            _check_certificate(data["ca_certificate"])
        queries = [data["in_query"], data["out_query"]]
        if not any(queries):
            raise ValidationError("Enter a query for at least one direction.")
        if data["reading"] == Reading.OCTETS and not all(map(_SELECTOR.fullmatch, queries)):
            raise ValidationError(
                "For octet totals a query is a metric with any labels, such as "
                'ifHCInOctets{job="snmp"}. Any other PromQL has to give bits per second.'
            )
        return data


def _plain_address(address: str) -> str:
    if re.match(r"[^/]*//[^/]*@", address):
        raise ValidationError("Put the user and password in their own fields, not in the address.")
    with suppress(ValueError):
        parts = urlsplit(address)
        # Reading the port and encoding the name are what check them.
        if (
            parts.scheme in ("http", "https")
            and (parts.hostname or "").encode("idna")
            and parts.port != 0
            and _VISIBLE_ASCII.fullmatch(address)
            and not set("?#@") & set(address)
        ):
            return f"{parts.scheme}://{parts.netloc}{parts.path.rstrip('/')}"
    raise ValidationError(
        "The address should be like https://prometheus.example.net:9090, in ASCII, with any path "
        "but no ?, # or @."
    )


def _check_certificate(pem: str) -> None:
    if "PRIVATE KEY" in pem:
        raise ValidationError("That holds a private key. Give the CA's certificate alone.")
    try:
        ssl.create_default_context(cadata=pem)
    except (ssl.SSLError, TypeError, ValueError):
        raise ValidationError(
            "The CA's certificate cannot be read. It starts with -----BEGIN CERTIFICATE-----."
        ) from None


class PauseCollection(Input):
    paused = serializers.BooleanField()


class CollectionStatus(DataclassSerializer):
    class Meta:
        dataclass = status.Collection


class QueryPreset(serializers.Serializer):
    name = serializers.CharField()
    reading = serializers.ChoiceField(Reading.values)
    in_query = serializers.CharField()
    out_query = serializers.CharField()


class CollectionOverview(serializers.Serializer):
    status = CollectionStatus(allow_null=True, help_text="Null with no Prometheus.")
    settings = PrometheusSettings(allow_null=True, help_text="Null but for administrators.")
    presets = QueryPreset(many=True)


class PreviewedPort(DataclassSerializer):
    class Meta:
        dataclass = preview.PreviewedPort


class MatchedPort(serializers.Serializer):
    router = serializers.CharField()
    interface = serializers.CharField()
    description = serializers.CharField()
    mbps = serializers.FloatField(allow_null=True)
    leads_to = serializers.CharField(help_text="In words.")


class CollectionPreview(serializers.Serializer):
    series_count = serializers.IntegerField()
    time = serializers.DateTimeField(allow_null=True, help_text="That of the rates.")
    ports = PreviewedPort(many=True)
    uncounted_links = texts()
    matched = MatchedPort(many=True)
    unmatched = UnmatchedPort(many=True)
    warnings = texts()
