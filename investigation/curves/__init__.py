"""Braking curves and supervision limits for cases that a user writes: `files`, then `cases`, then `answers`."""
