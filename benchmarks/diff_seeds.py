"""Holds `diff` against the simulator's ground truth: python -m benchmarks.diff_seeds [SEEDS] [FIRST]

Each seed has three days: two without any change, and all changes made before the third.
"""

import sys
import tempfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import trackrecord
from trackrecord.investigation.diff import comparing, dating
from trackrecord.investigation.diff.comparing import Comparison
from trackrecord.investigation.diff.periods import around
from trackrecord.investigation.diff.trackside.changes import Change
from trackrecord.simulator.changes import PlantedChange

QUIET, CHANGED, DAY = datetime(2025, 3, 4), datetime(2025, 3, 5), timedelta(days=1)
LINES = ("level1", "level2")
"""The changes are planted on these. Five trains on each make enough runs for the rate of trips to be significant."""
GROUPS = {"group-added": "appeared", "lone-tsr-balise": "appeared", "group-removed": "went"}


def is_of(change: Change, planted: PlantedChange) -> bool:
    seen = change.to_json()
    if seen["nid_c"] != planted.nid_c or seen["medium"] != planted.medium:
        return False
    if planted.name in GROUPS:
        return (seen["kind"], seen["nid_bg"]) == (GROUPS[planted.name], planted.nid_bg)
    values = [seen[name] == getattr(planted, name) for name in ("variable", "before", "after")]
    return seen["nid_packet"] == planted.nid_packet and (not planted.variable or all(values))


def follows_from(change: Change, planted: PlantedChange) -> bool:
    """A group that is taken out also leaves its neighbours' linking."""
    seen = change.to_json()
    unlinked = (seen["kind"], seen["nid_packet"], seen["before"]) == ("removed", 5, planted.nid_bg)
    return is_of(change, planted) or (planted.name == "group-removed" and unlinked)


def misses(comparison: Comparison, planted: PlantedChange) -> Iterator[str]:
    if (planted.nid_packet or planted.name in GROUPS) and not any(is_of(each, planted) for each in comparison.changes):
        yield f"missed the change {planted.name}"
    raised = {(each.rule, each.nid_c, each.nid_bg) for each in comparison.problems if each.regression}
    if planted.rule and (planted.rule, planted.nid_c, planted.nid_bg) not in raised:
        yield f"missed the problem of {planted.name}"
    if planted.rate and not any(each.rate == planted.rate and each.regression for each in comparison.rates):
        yield f"missed the rate of {planted.name}"


def mistakes(seed: int, folder: Path) -> Iterator[str]:
    fleet = trackrecord.simulate(
        folder / "in", lines=LINES, trains=10, days=3, hours=2.5, seed=seed, changes=["all"], change_at=CHANGED
    )
    config = folder / "trackrecord.toml"
    config.write_text("[quality]\nenabled = false\n")
    trackrecord.run(fleet.folder, folder / "warehouse", config=config, workers=1)
    with trackrecord.open_warehouse(folder / "warehouse") as connection:
        quiet, changed = (comparing.compare(connection, *around(at, DAY)) for at in (QUIET, CHANGED))
        times = [moment.at for moment in dating.chronicle(connection).moments]
    print(f"seed {seed}: {fleet.records:,} records, {len(fleet.changes)} planted. {changed.headline}", flush=True)
    yield from (f"without a change: {line}" for line in [*(each.text for each in quiet.changes), *quiet.regressions])
    yield from (f"without a change: {each.text}" for each in quiet.problems if each.status == "new")
    yield from (miss for planted in fleet.changes for miss in misses(changed, planted))
    for change in changed.changes:
        if not any(follows_from(change, planted) for planted in fleet.changes):
            yield f"not planted: {change.text}"
    rules = {planted.rule for planted in fleet.changes}
    yield from (f"not planted: {each.text}" for each in changed.problems if each.regression and each.rule not in rules)
    if times != [CHANGED]:
        yield f"dated to {', '.join(map(str, times))}"


def main(seeds: int = 20, first: int = 0) -> int:
    wrong = 0
    for seed in range(first, first + seeds):
        with tempfile.TemporaryDirectory() as folder:
            for mistake in mistakes(seed, Path(folder)):
                wrong += 1
                print(f"  {mistake}", flush=True)
    print(f"{seeds} seeds, {wrong} mistakes")
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
