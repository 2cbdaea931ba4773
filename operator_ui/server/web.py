"""`flowfront serve`, once Django is set up."""

import ipaddress
import signal
import socket
from contextlib import ExitStack, suppress

import uvicorn
from django.conf import settings
from django.db import connection
from django.urls import reverse

from operator_ui.access import first_run
from operator_ui.asgi import application
from operator_ui.database.pool import share_connections
from operator_ui.server import startup
from operator_ui.server.supervisor import supervising
from operator_ui.services.demo import create_demo_once, queue_demo_counters_once
from routing_engine.errors import InputError


def serve(host: str, port: int, slots_by_queue: dict[str, int], *, demo: bool) -> None:
    if not settings.REDIS_URL and not all(slots_by_queue.values()):
        raise InputError("without REDIS_URL no other worker can join, so each queue needs a slot")
    with ExitStack() as stack:
        listener = stack.enter_context(startup.listen(host, port))
        if not settings.REDIS_URL or connection.vendor == "sqlite":
            stack.enter_context(startup.sole_use_of_data_folder())
        startup.connect_to_database()
        with startup.one_server_at_a_time():
            startup.migrate()
            if not settings.REDIS_URL:
                startup.reset_embedded_queues()
            stack.enter_context(supervising(slots_by_queue, with_beat=True))
            if demo:
                create_demo_once()
            if demo and settings.DEMO_COUNTERS:
                queue_demo_counters_once()
            _allow_host(host)
            _announce(host, listener.getsockname()[1])
        share_connections()
        _run_until_signalled(listener)


def _is_wildcard(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_unspecified
    return False


def _in_url(host: str) -> str:
    return f"[{host}]" if ":" in host else host


def _allow_host(host: str) -> None:
    if not _is_wildcard(host):
        settings.ALLOWED_HOSTS.append(_in_url(host))
    elif not settings.HOSTS_ARE_NAMED:
        settings.ALLOWED_HOSTS.append("*")


def _announce(host: str, port: int) -> None:
    shown_host = "localhost" if _is_wildcard(host) else _in_url(host)
    address = settings.PUBLIC_ORIGIN or f"http://{shown_host}:{port}"
    if first_run.is_pending():
        print("Open this address to create the administrator. It works once.")
        print(f"\n    {address}{reverse('setup')}?token={first_run.token()}\n")
    else:
        print(f"Flowfront is at\n\n    {address}/\n")
    store = settings.DATA_DIR if connection.vendor == "sqlite" else "PostgreSQL"
    print(f"Data is kept in {store}. Press Ctrl-C to stop.", flush=True)


def _run_until_signalled(listener: socket.socket) -> None:
    config = uvicorn.Config(
        application,
        lifespan="off",
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=bool(settings.TRUSTED_PROXIES),
        forwarded_allow_ips=settings.TRUSTED_PROXIES,
        ws="websockets-sansio",
        ws_max_size=4096,
        # Each message is serialised once for all its watchers, but would be compressed for each.
        ws_per_message_deflate=False,
        timeout_graceful_shutdown=3,
    )
    server = uvicorn.Server(config)
    # Uvicorn raises the signal again once it has stopped; the workers still have to be stopped.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda *_: setattr(server, "should_exit", True))
    server.run(sockets=[listener])
