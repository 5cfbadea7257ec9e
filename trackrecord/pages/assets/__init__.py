"""The style sheets and scripts. A file has them inside it; the workbench serves them."""

import base64
import gzip
import hashlib
import importlib.util
from functools import cache
from pathlib import Path

CHART_LIBRARY = "plotly.min.js"
SERVED = ("page.css", "page.js", "workbench.css", "workbench.js", CHART_LIBRARY)


@cache
def read(name: str) -> bytes:
    if name != CHART_LIBRARY:
        return (Path(__file__).parent / name).read_bytes()
    package = importlib.util.find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("Pages with charts need the package plotly.")
    return (Path(package.origin).parent / "package_data" / name).read_bytes()


@cache
def packed(name: str) -> bytes:
    """plotly.js packs to a third, so that a page can be mailed."""
    return gzip.compress(read(name), 4, mtime=0)


@cache
def digest(name: str) -> str:
    return base64.b64encode(hashlib.sha256(read(name)).digest()).decode()
