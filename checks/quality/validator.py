"""Keeps Great Expectations in a process of its own, so that its slow import runs beside the decoding."""

import atexit
import pickle
import subprocess
import sys
import threading
from typing import Any

from trackrecord.decoders.errors import TrackrecordError

_lock = threading.RLock()
_process: subprocess.Popen[bytes] | None = None


def start() -> subprocess.Popen[bytes]:
    """Start the process unless it is running. One serves all the runs of its parent, and ends with it."""
    global _process
    with _lock:
        if _process is None or _process.poll() is not None:
            _stop()
            # -P keeps the working directory off the import path. In a session of its own, Ctrl-C does not reach it.
            command = [sys.executable, "-P", "-m", f"{__package__}.serving"]
            _process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
        return _process


def call(function: str, *arguments: object) -> Any:
    """Call a function of the module `expectations`."""
    with _lock:
        process = start()
        assert process.stdin and process.stdout
        try:
            process.stdin.write(pickle.dumps((function, arguments)))
            process.stdin.flush()
            answer, failure = pickle.load(process.stdout)
        except (OSError, EOFError) as error:
            _stop()
            raise TrackrecordError(
                f"The quality gate's process ended. To see why, import {__package__}.expectations in Python."
            ) from error
        except BaseException:
            _stop()  # its answer would otherwise go to the next caller
            raise
    if failure:
        raise TrackrecordError(f"Great Expectations failed: {failure}")
    return answer


@atexit.register
def _stop() -> None:
    global _process
    if _process is not None:
        _process.kill()
        _process.communicate()
        _process = None
