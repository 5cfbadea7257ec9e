"""Runs one target under atheris: `python -m tests.fuzz TARGET [SECONDS] [libFuzzer options]`.

A target is a module in `targets/` with `SEEDS`, a list of inputs, and `check(data)`, which raises on a fault.
Numba's bounds checks are always on. Coverage cannot see into compiled code, so a target that is about a kernel sets
`INTERPRETED = True` and runs without the compiler, unless NUMBA_DISABLE_JIT=0 asks for the compiled code.
"""

import importlib
import os
import sys
import tempfile
from pathlib import Path

import atheris


def main(name, seconds="300", *options):
    os.environ["NUMBA_BOUNDSCHECK"] = "1"
    # Numba reads this on import, which is before the target can be asked.
    if "INTERPRETED = True" in (Path(__file__).parent / "targets" / f"{name}.py").read_text():
        os.environ.setdefault("NUMBA_DISABLE_JIT", "1")
    interpreted = os.environ.get("NUMBA_DISABLE_JIT") == "1"
    # Numba cannot compile instrumented functions.
    sources = Path(__file__).parents[2] / "decoders"
    compiled = [path for path in sources.rglob("*.py") if "@kernel(" in path.read_text() and not interpreted]
    exclude = [".".join(("trackrecord", *path.relative_to(sources.parent).with_suffix("").parts)) for path in compiled]
    with atheris.instrument_imports(include=["trackrecord"], exclude=exclude, enable_loader_override=False):
        target = importlib.import_module(f"tests.fuzz.targets.{name}")
        for seed in target.SEEDS:  # also imports what is only imported when needed
            target.check(seed)
    folder = Path(tempfile.gettempdir()) / "trackrecord-fuzz" / name
    (folder / "corpus").mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(target.SEEDS):
        (folder / "corpus" / f"seed-{number}").write_bytes(seed)
    limits = [f"-max_total_time={seconds}", "-timeout=60", "-print_final_stats=1", f"-artifact_prefix={folder}/"]
    atheris.Setup([sys.argv[0], str(folder / "corpus"), *limits, *options], target.check)
    atheris.Fuzz()


main(*sys.argv[1:])
