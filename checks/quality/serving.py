"""The process that `validator` starts: it answers calls of `expectations` from standard input until that ends."""

import logging
import pickle
import sys
import warnings
from typing import Any

from trackrecord.checks.quality import loading


def main() -> None:
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    expectations = loading.expectations()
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


if __name__ == "__main__":
    main()
