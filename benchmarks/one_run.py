"""One run into a warehouse, as a process for `whole_run` to time. Prints its records and seconds per step as JSON."""

import json
import sys
import time

import trackrecord
from trackrecord.pipelines import judging
from trackrecord.pipelines.work import Outcome

if __name__ == "__main__":
    source, warehouse, *flags = sys.argv[1:]
    if "--no-rules" in flags:
        judging.judge = lambda *_: Outcome()
    started = time.perf_counter()
    result = trackrecord.run(source, warehouse)
    print(json.dumps({"records": result.records, "seconds": time.perf_counter() - started, "steps": result.seconds}))
