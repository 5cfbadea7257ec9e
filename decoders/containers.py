"""The import path that other packages' containers use (docs/formats.md). It is released, so it stays."""

import sys

from trackrecord.decoders.files.containers import assembly

__all__ = ["assembly"]

sys.modules[f"{__name__}.assembly"] = assembly
