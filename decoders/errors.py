"""The errors that trackrecord explains to its user instead of showing a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches

_FEW_CHOICES = 12


class TrackrecordError(Exception):
    """The work failed and the warehouse is unchanged (exit status 4)."""


class UsageError(TrackrecordError):
    """The call, the configuration or a user's SQL is wrong (exit status 2)."""


def did_you_mean(word: str, choices: Iterable[str], likeness: float = 0.6) -> str:
    """The question for the closest choice, or nothing if none is that much like the word."""
    return "".join(f"Did you mean '{name}'?" for name in get_close_matches(word.lower(), list(choices), 1, likeness))


def nearest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the closest valid choice, or all of a few."""
    valid = sorted(choices)
    if not valid:
        return "There are none."
    closest = did_you_mean(word, valid) if len(valid) <= _FEW_CHOICES else did_you_mean(word, valid, 0)
    return closest or f"Choose from: {', '.join(valid)}."
