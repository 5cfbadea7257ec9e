"""What the user says about how files are to be read."""

from dataclasses import dataclass

from trackrecord.decoders.files.logs.profile import LogProfile


@dataclass(frozen=True)
class ReadOptions:
    format: str | None = None
    """Of the recordings. Archives around them are still unpacked."""
    issue: str | None = None
    profiles: tuple[LogProfile, ...] = ()
    growing: bool = False
    """The file may still be written to, so an unfinished tail is pending and not damage."""
    pass_over: bool = False
    """Nobody named this file, so it is no fault if it is plainly no recording."""
    exclude: tuple[str, ...] = ()
    """Patterns of the archive members that are not to be read."""
