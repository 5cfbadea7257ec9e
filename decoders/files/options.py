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
