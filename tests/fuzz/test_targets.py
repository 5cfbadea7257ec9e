import importlib
from pathlib import Path

import pytest


@pytest.mark.parametrize("name", sorted(path.stem for path in (Path(__file__).parent / "targets").glob("*.py")))
def test_a_target_takes_its_seeds_whole_and_cut(name):
    target = importlib.import_module(f"tests.fuzz.targets.{name}")
    assert target.SEEDS
    for seed in target.SEEDS:
        target.check(seed)
        target.check(seed[: len(seed) // 2])
