"""Keeps the libraries of a local run or a reading command from importing optional packages that it has no use for."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.abc import MetaPathFinder
from types import FrameType

_UNUSED = {
    # Arrow and DuckDB look for it from compiled code, so that it seems to be trackrecord that asks.
    "pandas": ("apache_beam", "duckdb", "pyarrow", "trackrecord"),
    "boto3": ("apache_beam",),
    "bson": ("apache_beam",),
    "pymongo": ("apache_beam",),
    "apache_beam.io.gcp.bigquery": ("apache_beam",),
    "scipy.linalg": ("numba",),
}
"""Each with those that import it if it is installed, and do without it otherwise."""


class _Withholding(MetaPathFinder):
    def find_spec(self, fullname: str, *_: object, **__: object) -> None:
        if fullname in _UNUSED and _importer(sys._getframe(1)) in _UNUSED[fullname]:
            raise ModuleNotFoundError(f"A local run does without {fullname}.", name=fullname)


@contextmanager
def withheld(runner: str = "local") -> Iterator[None]:
    """Any other code, such as a plug-in for a container, can still import them."""
    if runner != "local":
        yield
        return
    logging.getLogger("apache_beam.io.mongodbio").setLevel(logging.ERROR)  # it would warn of what it misses
    sys.meta_path.insert(0, finder := _Withholding())
    try:
        yield
    finally:
        sys.meta_path.remove(finder)


def _importer(frame: FrameType) -> str:
    while frame.f_back and frame.f_code.co_filename.startswith("<frozen importlib"):
        frame = frame.f_back
    return str(frame.f_globals.get("__name__")).partition(".")[0]
