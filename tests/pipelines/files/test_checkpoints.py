"""Going on from a checkpoint gives what framing the grown file from its start gives."""

import json
import random
from dataclasses import replace
from datetime import datetime, timedelta
from types import SimpleNamespace

import pyarrow as pa
import pytest

from trackrecord.decoders.files import text
from trackrecord.decoders.files.containers import streams
from trackrecord.decoders.files.logs.profile import LogProfile
from trackrecord.decoders.files.options import ReadOptions
from trackrecord.pipelines.files import checkpoints, framing, known_files, members, staging
from trackrecord.pipelines.files.inputs import InputFile
from trackrecord.pipelines.tasks import history
from trackrecord.sql.store.parts import Store

BLOCK = 40_000
GROWING = ReadOptions(growing=True)
HEADER = "time,nid_engine,nid_c,nid_rbc,hex\n"
PATTERN = r"^(?P<time>\S+) train (?P<nid_engine>\d+) RBC (?P<nid_c>\d+)/(?P<nid_rbc>\d+): (?P<hex>\w+)"


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(text, "BLOCK_BYTES", BLOCK)
    monkeypatch.setattr(streams, "BUFFER_BYTES", BLOCK)
    monkeypatch.setattr(framing, "_UNSETTLED_BYTES", text.HEAD_BYTES)
    monkeypatch.setattr(checkpoints, "_kept", {})


class Follower:
    """Frames one file again and again, as the batches of `watch` do."""

    def __init__(self, path, options=GROWING):
        self.path, self.options, self.known = path, options, []
        self.resumed = 0

    def frame(self, content):
        """Returns the reading, once it has been compared with one from the start."""
        self.path.write_bytes(content)
        file = InputFile(str(self.path), len(content), len(self.known))
        [file] = known_files.unread([file], self.known, "", growing=True)
        kept = dict(checkpoints._kept)
        checkpoints._kept.clear()
        *whole, staged, everything = self._once(file)
        checkpoints._kept = kept
        *result, rows, framed = self._once(file)
        assert result == whole
        assert framed == everything[len(everything) - len(framed) :]
        assert rows == staged[len(staged) - len(rows) :]
        assert all(row[0] < self.known[-1].framed_until for row in staged[: len(staged) - len(rows)])
        self.resumed += len(framed) < len(everything)
        self.known.append(result[0].file)
        return result[0]

    def _once(self, file):
        """The reading, the deliveries, the rows that were staged and those that were framed."""
        staged, framed, add = [], [], members.Members.add

        def framing_too(own, item):
            table = add(own, item)
            framed.extend(as_rows(table) if table else ())
            return table

        store = Store(str(self.path.parent))
        history.save(store, [], None, history.Past())
        context = SimpleNamespace(store=store, batch_records=1000, read_options=self.options)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(members.Members, "add", framing_too)
            patch.setattr(staging.Stage, "add", lambda _, __, table: staged.extend(as_rows(table)))
            outcome = framing.Framing([(len(self.known), file)], None).run(context)
        return *outcome.unpacked_readings(), outcome.deliveries, staged, framed


def as_rows(table):
    plain = (each.cast(pa.int64()) if pa.types.is_timestamp(each.type) else each for each in table.columns)
    return zip(*(column.to_pylist() for column in plain), strict=True)


def messages(rng, start=datetime(2025, 3, 3), count=2600):
    """With twins, ties, and a clock that leaps and is set back."""
    time, row = start, None
    for _ in range(count):
        time += timedelta(seconds=rng.choice([0, 0, 1, 5]))
        shown = time + timedelta(seconds=rng.choices([0, -30, 40_000], [300, 1, 1])[0])
        if row is None or rng.random() > 0.05:
            row = (shown, rng.randint(1001, 1004), 301, 1, f"1806{rng.getrandbits(8 * 22):044X}")
        yield row


def damaged(rng, lines):
    return "".join(line[: rng.randrange(20, 60)] + "?\n" if rng.random() < 0.01 else line for line in lines).encode()


def csv(rng, _):
    """Its header comes again in another order, and some of its times are missing."""
    rows = [(f"{time.isoformat()}Z" * (rng.random() > 0.002), *rest) for time, *rest in messages(rng)]
    lines = [",".join(map(str, row)) + "\r\n" for row in rows[:300]]
    lines += ["hex,nid_rbc,nid_c,nid_engine,time\n", *(",".join(map(str, row[::-1])) + "\n" for row in rows[300:])]
    return HEADER.encode() + damaged(rng, lines), GROWING


def local_time(rng, _):
    """In UTF-16, and through the hour that autumn repeats."""
    change, lines = datetime(2025, 10, 26, 3), []
    for step in range(1900):
        time = change + timedelta(seconds=9 * (step - 750))
        shown = time - timedelta(hours=time >= change)
        lines.append(f"{shown:%d/%m/%Y %H:%M:%S},1001,301,1,1806{rng.getrandbits(8 * 22):044X}\n")
    return "".join([HEADER, *lines]).encode("utf-16"), replace(
        GROWING, profiles=(LogProfile(time_zone="Europe/Paris"),)
    )


def json_lines(rng, _):
    keys = HEADER.strip().split(",")
    objects = (dict(zip(keys, (time.isoformat(), *rest), strict=True)) for time, *rest in messages(rng, count=1600))
    return damaged(rng, (json.dumps(each) + "\n" for each in objects)), GROWING


def free_text(rng, _):
    lines = (
        f"{time.isoformat()} train {engine} RBC {nid_c}/{rbc}: {data}\n" + "all is well\n" * (rng.random() < 0.1)
        for time, engine, nid_c, rbc, data in messages(rng)
    )
    return damaged(rng, lines), replace(GROWING, profiles=(LogProfile(pattern=PATTERN),))


def records(rng, fleet):
    """The same records come several times, and some bytes are lost."""
    content = b"".join(path.read_bytes()[:30_000] for path in sorted(fleet.jru_files)[:2]) * 4
    for place in rng.sample(range(len(content)), 5):
        content = content[:place] + content[place + 7 :]
    return content, GROWING


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.long) for seed in range(1, 6))])
@pytest.mark.parametrize("write", [csv, local_time, json_lines, free_text, records])
def test_a_file_cut_anywhere_is_framed_as_from_its_start(write, seed, faulty_fleet, tmp_path):
    rng = random.Random(seed)
    content, options = write(rng, faulty_fleet)
    follower = Follower(tmp_path / "file", options)
    for cut in sorted(rng.sample(range(len(content) * (1 if seed else 2) // 3, len(content)), 6 if seed else 1)):
        follower.frame(content[:cut])
    follower.options = replace(options, growing=False)
    [recording] = follower.frame(content).recordings
    assert follower.resumed
    assert recording.framed > 1500


def plain_log(times):
    return (HEADER + "".join(f"{time},1001,301,1,1806{index:0160X}\n" for index, time in enumerate(times))).encode()


def seconds(count, spelling="%Y-%m-%d %H:%M:%S", start=datetime(2025, 3, 3)):
    return [f"{start + timedelta(seconds=step):{spelling}}" for step in range(count)]


LOG = plain_log(seconds(900))


@pytest.mark.parametrize(
    "later",
    [LOG.replace(b"00:00:07,1001", b"00:00:07,1002") + LOG[-188:], LOG[:-1000], plain_log(seconds(901)[::-1])],
    ids=["rewritten", "truncated", "rotated"],
)
def test_a_file_that_no_longer_starts_as_it_did_is_another_recording(later, tmp_path):
    follower = Follower(tmp_path / "log.csv")
    first = follower.frame(LOG)
    assert checkpoints._kept
    assert follower.frame(later).file.origin != first.file.origin
    assert not follower.resumed


def test_the_checkpoint_of_a_batch_that_was_not_published_is_not_used(tmp_path):
    follower = Follower(tmp_path / "log.csv")
    follower.frame(LOG[:20_000])
    follower.frame(LOG[:-500])
    follower.known.pop()
    follower.frame(LOG)
    assert not follower.resumed


def test_other_settings_frame_the_file_from_its_start(tmp_path):
    follower = Follower(tmp_path / "log.csv")
    follower.frame(LOG[:-500])
    follower.options = replace(GROWING, profiles=(LogProfile(time_zone="+01:00"),))
    follower.frame(LOG)
    assert not follower.resumed


def test_a_later_date_that_settles_the_order_makes_earlier_lines_readable(tmp_path):
    times = ["03/04/2025 00:00:00", *seconds(900, start=datetime(2025, 4, 3))]
    follower = Follower(tmp_path / "log.csv")
    assert follower.frame(plain_log(times)).recordings[0].rejects
    assert checkpoints._kept
    assert not follower.frame(plain_log([*times, "13/04/2025 00:00:00"])).recordings[0].rejects


def test_a_log_written_newest_first_has_no_checkpoint(tmp_path):
    Follower(tmp_path / "log.csv").frame(plain_log(seconds(900)[::-1]))
    assert not checkpoints._kept


def test_the_checkpoints_used_longest_ago_make_room(tmp_path, monkeypatch):
    monkeypatch.setattr(checkpoints, "_MOST_RECORDS", 500)
    for name in "abc":
        Follower(tmp_path / name).frame(LOG)
    assert list(checkpoints._kept) == [str(tmp_path / "b"), str(tmp_path / "c")]
