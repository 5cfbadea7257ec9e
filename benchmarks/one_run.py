"""One run, set up as the command is, for `whole_run` to time. Prints its records and seconds per step as JSON."""

import json
import sys
import time

from trackrecord.cli import extras, process


def _run(source: str, warehouse: str, *flags: str) -> None:
    process.start_gate(None)
    import trackrecord

    if "--no-rules" in flags:
        from trackrecord.pipelines import tasks
        from trackrecord.pipelines.engines import journey_checks

        journey_checks.judge = lambda *_: tasks.Outcome()
    started = time.perf_counter()
    result = trackrecord.run(source, warehouse)
    print(json.dumps({"records": result.records, "seconds": time.perf_counter() - started, "steps": result.seconds}))


if __name__ == "__main__":
    process.start_quickly()
    process.reuse_memory()
    with extras.withheld("local"):
        _run(*sys.argv[1:])
