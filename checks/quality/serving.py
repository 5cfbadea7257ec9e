"""The process that `validator` starts: it answers calls of `expectations` from standard input until that ends."""

import gc
import importlib.util
import logging
import pickle
import sys
import warnings
from typing import Any


def main() -> None:
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    # Collecting garbage would be a good part of the library's import time, and free nothing.
    gc.disable()
    _import_at_first_use("scipy.stats")  # a quarter of it, for a few statistical expectations
    from trackrecord.checks.quality import expectations

    gc.freeze()
    gc.enable()
    logging.disable()
    warnings.simplefilter("ignore")
    while True:
        try:
            name, arguments = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        answer: tuple[Any, str | None]
        try:
            answer = (getattr(expectations, name)(*arguments), None)
        except Exception as error:
            answer = (None, f"{type(error).__name__}: {error}")
        pickle.dump(answer, answers)
        answers.flush()


def _import_at_first_use(name: str) -> None:
    spec = importlib.util.find_spec(name)
    if spec and spec.loader:
        spec.loader = importlib.util.LazyLoader(spec.loader)
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        package, _, attribute = name.rpartition(".")
        setattr(sys.modules[package], attribute, module)


if __name__ == "__main__":
    main()
