"""The server, and the thread that gets each new run ready for its readers."""

import logging
import socket
import threading
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from waitress import wasyncore
from waitress.server import BaseWSGIServer, create_server

from trackrecord.decoders.errors import UsageError
from trackrecord.workbench import application, visit
from trackrecord.workbench.access import Access
from trackrecord.workbench.published import Follower
from trackrecord.workbench.sandbox.limits import Limits

THREADS = 32
"""More than the queries and diffs that may run or wait at once, so that a page always finds one free."""
_LOOK_EVERY_S = 2.0
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Running:
    url: str


@contextmanager
def serving(warehouse: Path, access: Access, port: int, limits: Limits | None = None) -> Iterator[Running]:
    """Answer requests until the block ends. Port 0 takes any free one."""
    with closing(Follower(warehouse)) as follower, _listening(access.host, port) as listener, ExitStack() as lasting:
        channels: dict[int, Any] = {}
        server = create_server(
            application.create(follower, access, lasting, limits or Limits()),
            map=channels,
            sockets=[listener],
            threads=THREADS,
            connection_limit=500,
            url_prefix=access.prefix,
            max_request_body_size=2 * application.MOST_REQUEST_BYTES,
            asyncore_use_poll=True,
            ident="trackrecord",
        )
        assert isinstance(server, BaseWSGIServer)
        stopped = threading.Event()
        threads = [
            threading.Thread(target=server.run, daemon=True),
            threading.Thread(target=_prepare, args=(follower, stopped), daemon=True),
        ]
        for thread in threads:
            thread.start()
        host, port = listener.getsockname()[:2]
        try:
            yield Running(f"http://{f'[{host}]' if ':' in host else host}:{port}{access.prefix}/")
        finally:
            stopped.set()
            lasting.close()  # ends the queries that threads are waiting for
            server.task_dispatcher.shutdown()
            server.trigger.pull_trigger(lambda: wasyncore.close_all(channels))  # type: ignore[attr-defined]
            for thread in threads:
                thread.join()


def _listening(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, UnicodeError, TypeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise UsageError(f"Cannot listen on {host} port {port}: {cause}. Choose another --host or --port.") from error


def _prepare(follower: Follower, stopped: threading.Event) -> None:
    """Looking also lets go of an earlier state, whose files the next run can then delete."""
    told = ""
    while not stopped.is_set():
        try:
            with follower.reading() as state:
                for work in visit.PREPARED:
                    if not stopped.is_set():
                        state.kept(work)
            told = ""
        except Exception as error:
            if str(error) != told:
                _log.warning("The pages cannot be prepared: %s", told := str(error))
        stopped.wait(_LOOK_EVERY_S)
