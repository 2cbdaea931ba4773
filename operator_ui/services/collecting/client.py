"""Asking Prometheus for a range of samples.

`http.client` talks to the one address that it is given. It follows no redirect, and takes no proxy
or `.netrc` from the environment. Errors are shown to every user, so they name no host and quote
nothing but Prometheus's own message.
"""

import socket
import ssl
import threading
from base64 import b64encode
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from typing import Literal, NamedTuple
from urllib.parse import urlencode, urlsplit

import msgspec
import numpy as np

from operator_ui.models import PrometheusSource
from operator_ui.services.collecting.secrets import unseal
from routing_engine.errors import FlowfrontError
from routing_engine.model.plan import Floats

CONNECT_S = 5.0
ANSWER_S = 30.0
MAX_ANSWER_BYTES = 32 * 2**20
_LONGEST_QUOTE = 240
_NOT_PROMETHEUS = "The answer is not Prometheus's. Check the address and its path."
_BY_STATUS = {
    401: "Prometheus refused the login (401). Check the user and password, or the token.",
    403: "Prometheus does not allow this login to query (403).",
    404: "There is no Prometheus at this address (404). Give it without /graph or /api/v1.",
    429: "Prometheus is turning away queries, as it has too many (429).",
    502: "A proxy in front of Prometheus cannot reach it (502).",
    503: "Prometheus is not ready (503). It may be starting.",
}


class PrometheusError(FlowfrontError):
    """There is no answer that can be stored."""


class TooMuchError(PrometheusError):
    """A shorter range may succeed."""


class Answered(NamedTuple):
    """A series, with a value for each time that was asked for. NaN stands for none."""

    labels: dict[str, str]
    values: Floats


class _Series(msgspec.Struct):
    metric: dict[str, str]
    values: list[tuple[float, str]]


class _Matrix(msgspec.Struct, rename="camel"):
    result_type: Literal["matrix"]
    result: list[_Series] | None


class _Answer(msgspec.Struct, rename="camel"):
    status: Literal["success", "error"]
    data: _Matrix | None = None
    error_type: str = ""
    error: str = ""
    warnings: list[str] | None = None
    # VictoriaMetrics's mark for an answer that lacks some of its storage nodes.
    is_partial: bool = False


class Prometheus:
    def __init__(self, source: PrometheusSource) -> None:
        self._address = urlsplit(source.address)
        self._ca_certificate = source.ca_certificate
        self._headers = {
            "Content-Type": "application/x-www-form-urlencoded",
            "User-Agent": "Flowfront",
        }
        self._secrets: list[str] = []
        if source.login != source.Login.NONE:
            sent = secret = unseal(source)
            if source.login == source.Login.BASIC:
                sent = b64encode(f"{source.username}:{secret}".encode()).decode()
            self._headers["Authorization"] = f"{source.login.title()} {sent}"
            self._secrets = [sent, secret]

    def query_range(self, query: str, times_s: range) -> list[Answered]:
        """Raises `PrometheusError` unless the answer is whole."""
        span = {"start": times_s[0], "end": times_s[-1], "step": times_s.step}
        # Prometheus then gives up when we do.
        status, body = self._post(urlencode({"query": query, **span, "timeout": ANSWER_S}))
        try:
            answer = msgspec.json.decode(body, type=_Answer)
        except (msgspec.DecodeError, UnicodeError, RecursionError):
            answer = None
        if status != 200 or answer is None or answer.status == "error" or answer.data is None:
            raise self._refusal(status, answer)
        # Some versions list as warnings their remarks on a metric's name, which ifHCInOctets earns.
        warnings = [each for each in answer.warnings or () if not each.startswith("PromQL info:")]
        if warnings or answer.is_partial:
            raise PrometheusError(
                "Prometheus warned that its answer may be incomplete, so it was not used"
                + (f": {self._quoted(warnings[0])}" if warnings else ".")
            )
        series = answer.data.result or []
        if len(series) * len(times_s) > MAX_ANSWER_BYTES // 4:
            raise _too_large()
        return [Answered(each.metric, _on_grid(each, times_s)) for each in series]

    def _post(self, form: str) -> tuple[int, bytes]:
        with closing(self._connect()) as link, _deadline(link.sock) as has_passed:
            try:
                link.request(
                    "POST", f"{self._address.path}/api/v1/query_range", form, self._headers
                )
                with link.getresponse() as response:
                    body = response.read(MAX_ANSWER_BYTES + 1)
                    if len(body) > MAX_ANSWER_BYTES:
                        raise _too_large()
                    if not (response.length or has_passed.is_set()):
                        return response.status, body
            except TimeoutError:
                has_passed.set()
            except (OSError, HTTPException):
                pass  # Its text may quote the other end.
            if has_passed.is_set():
                raise TooMuchError(f"Prometheus did not answer within {ANSWER_S:g} s.")
            raise PrometheusError(
                "The connection to Prometheus ended without a whole answer. "
                "If that goes on, check the port, and whether it takes http or https."
            )

    def _connect(self) -> HTTPConnection:
        place = self._address.netloc
        link = HTTPConnection(place, timeout=CONNECT_S)
        if self._address.scheme == "https":
            trust = ssl.create_default_context(cadata=self._ca_certificate or None)
            link = HTTPSConnection(place, timeout=CONNECT_S, context=trust)
        try:
            link.connect()
        except OSError as error:
            link.close()
            raise PrometheusError(f"Prometheus cannot be reached: {_cause(error)}.") from None
        link.sock.settimeout(ANSWER_S)
        return link

    def _refusal(self, status: int, answer: _Answer | None) -> PrometheusError:
        if 300 <= status < 400:
            return PrometheusError(
                f"The address redirects ({status}), and no redirect is followed. "
                "Give the address that it leads to."
            )
        if answer and answer.error_type and status in (400, 422, 500, 503):
            said = self._quoted(answer.error)
            if status == 422 or answer.error_type == "timeout" or "resolution" in answer.error:
                return TooMuchError(f"Prometheus could not finish the query ({status}): {said}")
            verb = "refused the query" if status == 400 else "failed"
            return PrometheusError(f"Prometheus {verb} ({status}): {said}")
        if status == 504:
            return TooMuchError("A proxy in front of Prometheus gave up waiting for it (504).")
        other = f"The address answered with status {status}, and not as Prometheus does."
        return PrometheusError(_NOT_PROMETHEUS if status == 200 else _BY_STATUS.get(status, other))

    def _quoted(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "…")
        shown = "".join(each if each.isprintable() else " " for each in text[:_LONGEST_QUOTE])
        return f"“{shown}{'…' * (len(text) > _LONGEST_QUOTE)}”."


@contextmanager
def _deadline(link: socket.socket) -> Iterator[threading.Event]:
    """Cut the connection when the time is up. A socket's timeout starts again with every byte."""
    has_passed = threading.Event()

    def cut() -> None:
        has_passed.set()
        with suppress(OSError):
            wire.shutdown(socket.SHUT_RDWR)

    with socket.fromfd(link.fileno(), link.family, link.type) as wire:
        timer = threading.Timer(ANSWER_S, cut)
        timer.start()
        try:
            yield has_passed
        finally:
            timer.cancel()
            timer.join()


def _too_large() -> TooMuchError:
    return TooMuchError(
        f"Prometheus's answer is over {MAX_ANSWER_BYTES / 2**20:g} MB. "
        "Narrow the queries to this network's routers."
    )


def _cause(error: OSError) -> str:
    match error:
        case ssl.SSLCertVerificationError():
            return "its certificate has expired, is for another name or is from an unknown CA"
        case ssl.SSLError():
            return "it does not agree to https"
        case socket.gaierror():
            return "its host name is not known"
        case TimeoutError():
            return f"no connection within {CONNECT_S:g} s"
    return (error.strerror or "the connection failed").lower()


def _on_grid(series: _Series, times_s: range) -> Floats:
    texts = dict(series.values)
    try:
        values = np.array([float(texts.pop(time_s, "NaN")) for time_s in times_s])
    except ValueError:
        raise PrometheusError(_NOT_PROMETHEUS) from None
    if texts:
        raise PrometheusError("Prometheus answered for other times than those asked for.")
    return values
