"""Kombu's file-based broker, made safe for processes that read and write at the same moment."""

import time
import uuid
from pathlib import Path
from typing import Any

from kombu.transport import filesystem
from kombu.utils.json import dumps


class Channel(filesystem.Channel):
    # Without fan-out Kombu keeps its routing table in memory, not in a file that it may read
    # while another process is still writing it.
    supports_fanout = False

    def get_table(self, exchange: str) -> list[Any]:
        return self.state.exchanges[exchange]["table"]

    def _put(self, queue: str, payload: Any, **options: Any) -> None:  # type: ignore[override]
        # Kombu writes a message in place, where a worker can take it while it is still empty.
        draft = Path(self.data_folder_out, f"{time.time_ns()}_{uuid.uuid4()}")
        draft.write_text(dumps(payload), encoding="utf-8")
        draft.rename(f"{draft}.{queue}.msg")


class Transport(filesystem.Transport):
    Channel = Channel
