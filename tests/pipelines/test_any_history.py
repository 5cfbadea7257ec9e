"""Whatever an operator does, and whatever fails, the tables are those of one clean run on what should remain.

TRACKRECORD_HISTORIES=40 tries more seeds than the suite has time for.
"""

import errno
import gzip
import io
import os
import random
import shutil
from datetime import datetime
from unittest import mock

import pytest

import trackrecord
from tests.decoders.files.containers.packing import tarred, zipped
from tests.pipelines import downloads
from tests.warehouses import assert_same, snapshot
from trackrecord.decoders.files.containers import writing
from trackrecord.pipelines.files.inputs import InputFile
from trackrecord.sql import state
from trackrecord.sql.store.parts import Store

PACKINGS = (bytes, gzip.compress, lambda data: zipped({"m": data}), lambda data: tarred({"m": data}))
STEPS = ("read_error", "write_error", "deliver", "forget", "reread", "prune", "compact")


class History:
    """The warehouse, beside a model of it: for each file, the numbers of the records that it stands for."""

    def __init__(self, days, folder, seed):
        self.days, self.folder, self.random = days, folder, random.Random(seed)
        self.warehouse = folder / "warehouse"
        self.records = [(engine, record) for engine in days.records for record in days.of(engine)]
        self.times = downloads.times_of([record for _, record in self.records])
        self.holds, self.gave, self.pruned, self.was_pruned = {}, {}, set(), False

    @property
    def remaining(self):
        return set().union(*self.gave.values())

    def download(self):
        engine = self.random.choice(sorted(self.days.records))
        own = [number for number, each in enumerate(self.records) if each[0] == engine]
        start = self.random.choice([0, self.random.randrange(len(own) - 40)])
        numbers = own[start : self.random.choice([len(own), self.random.randrange(start + 40, len(own))])]
        content = writing.write([self.records[n][1] for n in numbers], self.random.choice(list(writing.SUFFIXES)))
        path = self.folder / f"download-{len(self.holds)}"
        path.write_bytes(self.random.choice(PACKINGS)(content))
        self.holds[path] = set(numbers)
        return path

    def deliver(self, paths=()):
        paths = paths or [self.download() for _ in range(self.random.randint(1, 3))]
        assert self.days.run(paths, self.warehouse).exit_status == 0
        kept_out = self.pruned - self.remaining
        self.gave |= {path: self.holds[path] - kept_out for path in paths}

    def read_error(self):
        path = self.download()
        sound = self.random.randrange(path.stat().st_size)

        class Failing(io.BytesIO):
            def read(self, size=-1):
                if size < 0 or self.tell() + size > sound:
                    raise OSError(errno.EIO, os.strerror(errno.EIO))
                return super().read(size)

        with mock.patch.object(InputFile, "open", lambda _: Failing(path.read_bytes())):
            assert self.days.run(path, self.warehouse).unfinished == (str(path),)
        self.deliver([path])

    def write_error(self):
        path, create, left = self.download(), Store.create, [self.random.randrange(2, 8)]

        def filling(store, name):
            left[0] -= 1
            if left[0] < 0:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            return create(store, name)

        before = snapshot(self.warehouse)
        with mock.patch.object(Store, "create", filling), pytest.raises((trackrecord.TrackrecordError, OSError)):
            self.days.run(path, self.warehouse)
        assert_same(snapshot(self.warehouse), before)
        self.deliver([path])

    def forget(self):
        if len(self.gave) > 1:
            path = self.random.choice(sorted(self.gave))
            trackrecord.forget(path, self.warehouse, config=self.days.config)
            del self.gave[path]

    def reread(self):
        path = self.random.choice(sorted(self.gave))
        self.days.run(path, self.warehouse, reread=True)
        self.gave[path] = set(self.holds[path])

    def prune(self):
        before = datetime(2025, 3, self.random.choice([4, 5]))
        gone = {number for number in self.remaining if self.times[number] < before}
        assert trackrecord.prune(self.warehouse, before).records_deleted == len(gone)
        self.gave = {path: numbers - gone for path, numbers in self.gave.items()}
        # What stays out is the time from the first to the last deleted record of each engine and day.
        days = [(engine, time.date()) for (engine, _), time in zip(self.records, self.times, strict=True)]
        for day in {days[number] for number in gone}:
            own = [self.times[number] for number in gone | self.pruned if days[number] == day]
            first, last = min(own), max(own)
            self.pruned |= {n for n, time in enumerate(self.times) if days[n] == day and first <= time <= last}
        self.was_pruned |= bool(gone)

    def compact(self):
        trackrecord.compact(self.warehouse)

    def check(self):
        clean = self.folder / "clean"
        shutil.rmtree(clean, ignore_errors=True)
        clean.mkdir()
        for engine in self.days.records:
            if own := [self.records[n][1] for n in sorted(self.remaining) if self.records[n][0] == engine]:
                downloads.write(clean / "in" / f"{engine}.jru", own)
        (clean / "in").mkdir(exist_ok=True)
        self.days.run(clean / "in", clean / "warehouse")
        actual, expected = snapshot(self.warehouse), snapshot(clean / "warehouse")
        # After a prune, a journey keeps what its train remembered from the deleted days.
        for name in set(state.stored()) - {"journeys"} if self.was_pruned else ():
            actual.pop(name, None), expected.pop(name, None)
        assert_same(actual, expected)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(int(os.environ.get("TRACKRECORD_HISTORIES", "1"))))
def test_any_history_ends_as_one_clean_run(seed, tmp_path_factory, tmp_path):
    history = History(downloads.simulated(tmp_path_factory), tmp_path, seed)
    history.deliver()
    for step in history.random.sample(STEPS, len(STEPS)):
        print(step, {path.name: (min(own), max(own)) for path, own in history.gave.items() if own})
        getattr(history, step)()
        history.check()
