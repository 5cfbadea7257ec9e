"""The way from a problem to its bits: its occurrences, and the record of each."""

from pathlib import Path

STATEMENTS = Path(__file__).with_name("statements")
