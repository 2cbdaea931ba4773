"""A source's password or token, encrypted so that the database and its backups do not hold it.

The key comes from the secret key, which servers have and workers do not.
"""

from base64 import urlsafe_b64encode

from cryptography.fernet import Fernet, InvalidToken
from django.utils.crypto import salted_hmac

from operator_ui.models import PrometheusSource
from routing_engine.errors import FlowfrontError


class LostSecretError(FlowfrontError):
    """The server's secret key is not the one that the secret was stored under."""


def seal(source: PrometheusSource, secret: str) -> str:
    return _cipher(source).encrypt(secret.encode()).decode()


def unseal(source: PrometheusSource) -> str:
    try:
        return _cipher(source).decrypt(source.sealed_secret).decode()
    except InvalidToken:
        raise LostSecretError(
            "The stored password or token cannot be read, as the server's secret key has changed. "
            "An administrator has to enter it again."
        ) from None


def _cipher(source: PrometheusSource) -> Fernet:
    """Each address has its own key, so a secret cannot be opened for another."""
    key = salted_hmac("flowfront.prometheus", source.address, algorithm="sha256").digest()
    return Fernet(urlsafe_b64encode(key))
