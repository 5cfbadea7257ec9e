"""The instruction set that layouts compile to. Operands that name a *slot* index one array of machine state."""

import numpy as np

ROW = 0
"""Opens a row of `scope`, a table, and stores the job's number in `cell`."""
FIELD = 1
"""Reads `bits` into `register` and `cell`; from `low` to `high` the value is spare."""
SPARE = 2
"""A further spare range of the field just read."""
SPAN = 3
"""Skips `bits` plus `low` times `register`, and stores the start in `cell` and the length in the next cell."""
REST = 4
"""A span up to the limit."""
BRANCH = 5
"""Goes to `target` if `register` is from `low` to `high`."""
JUMP = 6
LIST = 7
"""Plans `low` times `register` plus `bits` elements of `scope`; `cell` gets that number plus `high`."""
ELEMENT = 8
"""Opens the next planned row of `scope`, or returns to the row of `parent` and goes to `target`."""
END = 9

INSTRUCTION = np.dtype(
    [
        ("low", np.int64),
        ("high", np.int64),
        *((name, np.int32) for name in ("code", "bits", "width", "variable", "skip_bits")),
        *((name, np.uint32) for name in ("cell", "register", "scope", "parent", "target", "skip_to")),
    ],
    align=True,
)
"""The survey goes straight to a non-zero `skip_to`, over `skip_bits` that steer nothing."""

SCRATCH, SPARE_COUNT, FIRST_FREE_SLOT = 0, 1, 2
# A scope's three slots: rows so far, rows that the buffers hold, and elements still planned.
CAPACITY, PLANNED, SCOPE_SLOTS = 1, 2, 3

# Program.entries[language, family, nid]. HEADER is indexed by medium.
PACKET, TRAIN_PACKET, RADIO, HEADER = range(4)
MEDIA = ("balise", "loop", "radio")
RADIO_MEDIUM = MEDIA.index("radio")
NO_LANGUAGE = 0

# Program.traits, beside the entries.
SHORT, OPEN_ENDED, BORROWED = 1, 2, 4
