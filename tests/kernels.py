"""Fills Numba's cache: python -m tests.kernels"""

import tempfile
from pathlib import Path

from tests.loading import load_files
from trackrecord.simulator import simulate

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        simulate(folder, trains=1, hours=0.05, lines=["level2"])
        load_files([Path(folder)]).close()
