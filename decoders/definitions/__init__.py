"""The ETCS language and the juridical records, declared once in the TOML files beside this one."""

from functools import cache
from pathlib import Path

from trackrecord.decoders.definitions.loader import load_juridical, load_language
from trackrecord.decoders.definitions.model import Definitions

_FOLDER = Path(__file__).parent


@cache
def language() -> Definitions:
    """SUBSET-026 chapters 7 and 8, by M_VERSION byte."""
    return load_language(_FOLDER / "language")


@cache
def juridical() -> Definitions:
    """SUBSET-027, by issue number."""
    return load_juridical(_FOLDER / "juridical", language())
