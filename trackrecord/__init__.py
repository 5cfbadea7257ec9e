"""Fleet-wide analysis of ETCS juridical recordings and RBC logs. The public API is documented in docs/commands.md."""

import importlib
from typing import TYPE_CHECKING, Any

from trackrecord.decoders.errors import TrackrecordError, UsageError

if TYPE_CHECKING:
    from trackrecord.api import forget, recheck, run
    from trackrecord.explaining import decode
    from trackrecord.exporting import export
    from trackrecord.importing import import_design
    from trackrecord.investigating import incident
    from trackrecord.investigation.curves.answers import curves
    from trackrecord.pipelines.results import RunResult
    from trackrecord.simulator import simulate
    from trackrecord.sql.store.maintenance import compact, prune
    from trackrecord.sql.warehouse import open_warehouse

__all__ = [
    "RunResult",
    "TrackrecordError",
    "UsageError",
    "compact",
    "curves",
    "decode",
    "export",
    "forget",
    "import_design",
    "incident",
    "open_warehouse",
    "prune",
    "recheck",
    "run",
    "simulate",
]

# Each name is imported at first use, so that quick commands do not wait for Beam, Arrow or Numba.
_HOMES = {
    "RunResult": "pipelines.results",
    "compact": "sql.store.maintenance",
    "curves": "investigation.curves.answers",
    "decode": "explaining",
    "export": "exporting",
    "forget": "api",
    "import_design": "importing",
    "incident": "investigating",
    "open_warehouse": "sql.warehouse",
    "prune": "sql.store.maintenance",
    "recheck": "api",
    "run": "api",
    "simulate": "simulator",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
