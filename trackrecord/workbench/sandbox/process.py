"""A worker as the server sees it."""

import json
import os
import selectors
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any

from trackrecord.decoders.errors import TrackrecordError
from trackrecord.workbench.sandbox import worker
from trackrecord.workbench.sandbox.limits import Limits

_STARTS_WITHIN_S = 120
_LONG_QUERY_NICENESS = 8
"""It gets a sixth of a busy core. With less, it would reach its time limit whenever a run is under way."""
# It gets no other variable, and so no token or key.
_INHERITED = ("PATH", "HOME", "LANG", "LC_ALL", "LC_CTYPE", "LD_LIBRARY_PATH", "PYTHONHOME", "PYTHONUTF8")
# Arrow's own allocator and NumPy's threads reserve memory that would count towards the limit.
_FRUGAL = {"ARROW_DEFAULT_MEMORY_POOL": "system", "OPENBLAS_NUM_THREADS": "1"}


class Process:
    def __init__(self, root: Path, stamp: str, limits: Limits) -> None:
        self.stamp = stamp
        self.spent = False
        self._ready = False
        self._folder = Path(tempfile.mkdtemp(prefix="trackrecord-sql-"))
        inherited = {name: os.environ[name] for name in _INHERITED if name in os.environ}
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", worker.__name__, root, self._folder, json.dumps(asdict(limits))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=inherited | _FRUGAL | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            cwd=self._folder,
            process_group=0,  # Ctrl+C is for the server
        )

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    def begin(self, job: dict[str, Any]) -> None:
        if not self._ready:
            greeting = self.answer(_STARTS_WITHIN_S)
            if greeting != {}:
                raise TrackrecordError((greeting or {}).get("fault", "No process for queries could be started."))
            self._ready = True
        assert self._child.stdin
        with suppress(BrokenPipeError):  # `answer` finds that it has ended
            self._child.stdin.write(json.dumps(job).encode() + b"\n")
            self._child.stdin.flush()

    def answer(self, seconds: float) -> dict[str, Any] | None:
        """None if it is still at work after that time."""
        assert self._child.stdout
        with selectors.DefaultSelector() as selector:
            selector.register(self._child.stdout, selectors.EVENT_READ)
            if not selector.select(seconds):
                return None
        line = self._child.stdout.readline()
        answer: dict[str, Any] = json.loads(line) if line.endswith(b"\n") else {"ended": True, "spent": True}
        self.spent |= answer.get("spent", False)
        return answer

    def take_result(self) -> IO[bytes]:
        """The file is gone once it is closed."""
        result = (self._folder / worker.RESULT).open("rb")
        self.drop_result()
        return result

    def drop_result(self) -> None:
        (self._folder / worker.RESULT).unlink(missing_ok=True)

    def give_way(self) -> None:
        """A priority cannot be raised again."""
        self.spent = True
        worker.lower_priority(self._child.pid, _LONG_QUERY_NICENESS)

    def kill(self) -> None:
        self._child.kill()

    def close(self) -> None:
        self.kill()
        with suppress(BrokenPipeError), self._child:
            pass
        self._child.wait()
        shutil.rmtree(self._folder, ignore_errors=True)
