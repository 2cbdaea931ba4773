"""Large values, kept in the database so that workers need no shared disk."""

import gzip
import hashlib
import json
import zlib
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.db import models, transaction
from django.db.models.functions import Now

# How long a blob that nothing refers to is kept; and one that is known to be superseded.
UNUSED_KEPT_S, SUPERSEDED_KEPT_S = 24 * 3600, 600

_PROBE_BYTES = 2**14
_WORTH_COMPRESSING = 0.7
# To change a blob's time SQLite reads it all. Any more than these wait for their day.
_MOST_HASTENED = 64


class Blob(models.Model):
    """Gzipped JSON or bytes that never change, keyed by their digest.

    A run's snapshot is therefore a reference, a parsed copy can be cached for ever, and JSON
    goes to a browser as it is.
    """

    digest = models.CharField(max_length=64, primary_key=True)
    gzipped = models.BinaryField()
    stored_at = models.DateTimeField(auto_now=True)

    # Before it is stored: the digests of the blobs that it names, and those that are not stored.
    parts: Sequence[str] = ()
    unsaved: Sequence["Blob"] = ()

    def __str__(self) -> str:
        return self.digest

    @classmethod
    def pack(cls, data: Any) -> "Blob":
        """Return an unsaved blob. Packing is slow, so do it outside any transaction."""
        text = json.dumps(data, separators=(",", ":"), allow_nan=False).encode()
        return cls(digest=hashlib.sha256(text).hexdigest(), gzipped=gzip.compress(text, 4, mtime=0))

    @classmethod
    def of_bytes(cls, data: bytes, parts: Sequence[str] = ()) -> "Blob":
        """Measured numbers hardly compress, and are read ten times as fast if left as they are."""
        probe = data[len(data) // 2 :][:_PROBE_BYTES]
        level = int(len(zlib.compress(probe, 1)) < _WORTH_COMPRESSING * len(probe))
        digest = hashlib.sha256(data).hexdigest()
        blob = cls(digest=digest, gzipped=gzip.compress(data, level, mtime=0))
        blob.parts = parts
        return blob

    @classmethod
    def read(cls, digest: str) -> Any:
        return json.loads(cls.objects.get(pk=digest).content())

    def content(self) -> bytes:
        return gzip.decompress(self.gzipped)

    def store(self) -> "Blob":
        store_blobs([*self.unsaved, self])
        return self

    @classmethod
    def supersede(cls, digest: str | None, successor: str | None = None) -> None:
        """Let it go in minutes and not a day, with the parts that a stored `successor` lacks.

        Whatever else refers to one of them still keeps it.
        """
        old, new = {digest} - {None, successor}, {successor}
        going: list[str | None] = []
        while old:
            going += old
            old, new = _parts_of(old), _parts_of(new)
            old, new = old - new, new - old
        soon_unused = Now() - timedelta(seconds=UNUSED_KEPT_S - SUPERSEDED_KEPT_S)
        cls.objects.filter(pk__in=going[:_MOST_HASTENED]).update(stored_at=soon_unused)


class BlobPart(models.Model):
    """One blob names another, which the database then keeps for as long as the first."""

    pk = models.CompositePrimaryKey("whole", "part")
    whole = models.ForeignKey(Blob, models.CASCADE, related_name="+", db_index=False)
    part = models.ForeignKey(Blob, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"{self.part_id} of {self.whole_id}"


def store_blobs(blobs: Sequence[Blob], model: Any = Blob, part_model: Any = BlobPart) -> None:
    """One that is already there counts as stored now. A migration gives its own models."""
    # In one order, so that two writers never wait for each other.
    distinct = sorted({blob.digest: blob for blob in blobs}.items())
    with transaction.atomic(savepoint=False):
        model.objects.bulk_create(
            [model(digest=digest, gzipped=blob.gzipped) for digest, blob in distinct],
            update_conflicts=True,
            unique_fields=["digest"],
            update_fields=["stored_at"],
        )
        named = sorted({(digest, part) for digest, blob in distinct for part in blob.parts})
        part_model.objects.bulk_create(
            [part_model(whole_id=whole, part_id=part) for whole, part in named],
            ignore_conflicts=True,
        )


def _parts_of(digests: set[str | None]) -> set[str | None]:
    # SQLite takes only so many in a statement, and no more are hastened anyway.
    some = list(digests - {None})[:_MOST_HASTENED]
    return set(BlobPart.objects.filter(whole__in=some).values_list("part", flat=True))


class SourceFile(models.Model):
    """An imported file, byte for byte; or a piece of one that waits for a worker."""

    name = models.CharField(max_length=255)
    format = models.CharField(max_length=64, blank=True)
    content = models.BinaryField()
    stored_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name
