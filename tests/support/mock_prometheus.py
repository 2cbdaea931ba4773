"""A server on loopback that answers as Prometheus does, or as it should not."""

import json
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl

# Of Monday 2026-01-05.
NOON_S = 1_767_614_400
# Settings for `steady`: a sample a minute, from an hour ago.
BY_THE_MINUTE = {"reading": "bps", "in_query": "", "out_query": "bits", "step_s": 60}
BY_THE_MINUTE |= {"delay_s": 30, "backfill_days": 1 / 24}


@dataclass
class Asked:
    path: str
    authorization: str | None
    query: str
    times_s: range


def matrix(series, **more):
    """An answer, of (labels, {time: value}) pairs."""
    result = [
        {"metric": labels, "values": [[time_s, str(value)] for time_s, value in points.items()]}
        for labels, points in series
        if points
    ]
    return 200, {"status": "success", "data": {"resultType": "matrix", "result": result}, **more}


def steady_mbps(time_s):
    """No two minutes of an hour are alike."""
    return 5 + time_s // 60 % 60 / 100


def steady(asked, has=lambda time_s: True, **more):
    points = {time_s: steady_mbps(time_s) * 1e6 for time_s in asked.times_s if has(time_s)}
    return matrix([({"source": "A", "target": "B"}, points)], **more)


def refusal(status, error_type, error):
    return status, {"status": "error", "errorType": error_type, "error": error}


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"] or 0)).decode()))
        start, end, step = (int(form.get(name, 1)) for name in ("start", "end", "step"))
        times_s = range(start, end + 1, step)
        asked = Asked(self.path, self.headers["Authorization"], form.get("query"), times_s)
        self.server.asked.append(asked)
        with suppress(OSError):
            for piece in _pieces(self.server.answer(asked)):
                self.wfile.write(piece)

    do_GET = do_POST

    def log_message(self, *_):
        pass


def _pieces(answer):
    if not isinstance(answer, tuple):
        return answer
    status, body, *headers = answer
    data = body if isinstance(body, bytes) else json.dumps(body).encode()
    head = [f"HTTP/1.0 {status} X", f"Content-Length: {len(data)}", *headers, "", ""]
    return ["\r\n".join(head).encode() + data]


@contextmanager
def mock_prometheus(answer, tls=None):
    """`answer(asked)` gives (status, body, *headers), or the raw bytes piece by piece."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        server.answer, server.asked = answer, []
        server.url = f"{'https' if tls else 'http'}://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
