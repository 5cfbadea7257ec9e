"""Settings for the whole process. Commands make them; the Python API leaves its caller's process as it is."""

import atexit
import ctypes
import gc
import os
from contextlib import suppress
from pathlib import Path

_M_TRIM_THRESHOLD, _M_TOP_PAD, _M_MMAP_MAX = -1, -2, -4


def start_quickly() -> None:
    """Call it before NumPy is imported."""
    # The large libraries make a million lasting objects; looking through them again and again costs over a second.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # Nothing here multiplies matrices, and idle BLAS threads spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def reuse_memory() -> None:
    """Call it before NumPy and Arrow are imported.

    glibc gives each large array back to the system when it is freed, and the next one's pages must be faulted in and
    cleared. Now NumPy and Arrow share one heap that keeps them. Huge pages would only add what is never used.
    """
    with suppress(OSError, AttributeError):  # another C library
        libc = ctypes.CDLL("libc.so.6")
        for option, value in ((_M_MMAP_MAX, 0), (_M_TOP_PAD, 64 << 20), (_M_TRIM_THRESHOLD, 1 << 30)):
            libc.mallopt(option, value)
        os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")
        os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")


def start_gate(config: Path | str | None) -> None:
    """Call it before `api` is imported, so that the quality gate's process loads its library meanwhile."""
    from trackrecord.checks import config as configuration
    from trackrecord.checks.quality import settings, validator

    if config and not Path(config).is_file():  # a pipe can be read only once
        return
    loaded = configuration.load(config or None)
    if settings.parse(loaded.quality, loaded.file).enabled:
        validator.start()
