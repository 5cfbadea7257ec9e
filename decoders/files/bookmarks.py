"""Where the reading of a file can be taken up again once the file has grown.

A reader works through a file in blocks, whose bounds follow from the bytes before them. Between two blocks, all that
it knows is in its `Progress`. A reading that starts from a copy of that yields what a whole one yields from there on.
"""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import TypeVar


class StaleBookmarkError(Exception):
    """With its new bytes, the file's start reads differently. It is raised before anything is yielded."""


@dataclass(kw_only=True)
class Progress:
    offset: int = 0
    """Where the next block starts."""
    accounted: int = 0
    """The bytes of the records and rejects so far."""
    layout: str = ""
    forward: bool = False
    """The file is known to be written oldest first, so its records are passed on as they come."""
    holding: bool = False
    """Some records wait for later ones to place them in time."""
    on_block: Callable[["Progress"], None] | None = None

    def reach(self, offset: int) -> None:
        """For the reader, once all that it made of the blocks before `offset` has been taken."""
        self.offset = offset
        if self.on_block and self.forward and not self.holding:
            self.on_block(self)

    def copy(self) -> "Progress":
        return deepcopy(replace(self, on_block=None))


_Kind = TypeVar("_Kind", bound=Progress)


@dataclass
class Bookmark:
    """Serves one reading of one file."""

    format: str = ""
    progress: Progress | None = None
    """Where to start, in a file that was read in `format`."""
    on_block: Callable[[Progress], None] | None = None
    """Is called wherever a later reading could start."""

    def use_for(self, format: str | None) -> None:
        """The format that the file is now found to have, if any."""
        if self.progress and format != self.format:
            raise StaleBookmarkError
        self.format = format or ""

    def start(self, fresh: _Kind) -> _Kind:
        """The reader's state: `fresh`, unless it is to go on."""
        state = self.progress.copy() if self.progress else fresh
        assert isinstance(state, type(fresh))
        state.on_block = self.on_block
        return state
