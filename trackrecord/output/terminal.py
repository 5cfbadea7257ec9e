"""Exit statuses, and recorded text made safe for a terminal."""

from enum import IntEnum


class Exit(IntEnum):
    DONE = 0
    FINDINGS = 1
    WRONG_CALL = 2
    BAD_INPUT = 3
    FAILED = 4


def printable(text: str, *, keep_lines: bool = False) -> str:
    """Spell out control characters, so that recorded text cannot steer the terminal."""
    if (text.replace("\n", "") if keep_lines else text).isprintable():
        return text
    return "".join(
        character if character.isprintable() or (keep_lines and character == "\n") else ascii(character)[1:-1]
        for character in text
    )
