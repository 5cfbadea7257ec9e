"""The unbounded pipeline, with TestStream for its clock. `benchmarks/flink.py` runs it on Flink."""

import threading
from contextlib import contextmanager
from dataclasses import replace

import apache_beam as beam
import pytest
from apache_beam.options.pipeline_options import PipelineOptions
from apache_beam.testing import test_stream
from apache_beam.transforms.window import TimestampedValue

from tests.pipelines import one_night
from tests.warehouses import assert_same, snapshot
from trackrecord.pipelines import launcher
from trackrecord.pipelines.engines import decoding
from trackrecord.pipelines.files import inputs
from trackrecord.pipelines.runners import Runner
from trackrecord.pipelines.watch import standing_job, streaming_graph
from trackrecord.pipelines.watch.rounds import Desk

TICKS = 1000
ROUND_UNDER_WAY = threading.Event()


class Direct(Runner):
    """The only runner that has TestStream."""

    @contextmanager
    def start(self, transform, context, *, streaming):
        pipeline = beam.Pipeline("BundleBasedDirectRunner", PipelineOptions([], streaming=streaming))
        _ = pipeline | transform
        result = pipeline.run()
        try:
            yield result
        finally:
            ROUND_UNDER_WAY.set()
            result.cancel()


def ticks():
    stream = test_stream.TestStream()
    for moment in (tick * streaming_graph.TICK_SECONDS for tick in range(1, TICKS)):
        stream.advance_watermark_to(moment).add_elements([TimestampedValue(0, moment)])
    return stream | beam.Map(pause_between_rounds)


def pause_between_rounds(_):
    ROUND_UNDER_WAY.wait()


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    return one_night.simulated(tmp_path_factory)


@pytest.mark.long
def test_rounds_give_the_tables_of_one_run(night, tmp_path, monkeypatch):
    folder, warehouse, looked_up = tmp_path / "in", tmp_path / "warehouse", []
    store, mark = decoding.store, Desk.mark

    def noting(framed, *rest):
        looked_up.extend(engine for table in framed.values() for engine in table["nid_engine"].unique().to_pylist())
        return store(framed, *rest)

    def marking(desk, stage, number):
        (ROUND_UNDER_WAY.clear if stage == "finished" else ROUND_UNDER_WAY.set)()
        mark(desk, stage, number)

    monkeypatch.setattr(decoding, "store", noting)
    monkeypatch.setattr(Desk, "mark", marking)
    monkeypatch.setattr(streaming_graph, "clock", ticks)
    with standing_job.streaming(Direct()) as runner:
        settings = night.settings(runner)
        settings = replace(settings, read_options=replace(settings.read_options, growing=True))

        def one_round():
            looked_up.clear()
            return launcher.ingest(inputs.find([folder]), warehouse, settings, "watch").records

        night.write(folder, 0.6)
        assert one_round() > 0
        assert set(looked_up) == {1001, 1002}

        # The engine's state knows every record of a file that has only gained part of one more.
        name, content = next(iter(night.contents.items()))
        (folder / name).write_bytes(content[: (folder / name).stat().st_size + 1])
        assert (one_round(), looked_up) == (0, [])

        # That state must not hide records from a warehouse that does not have them.
        warehouse.rename(tmp_path / "lost")
        (folder / name).write_bytes(content[: (folder / name).stat().st_size + 1])
        assert one_round() > 0

        night.write(folder, 1)
        assert one_round() > 0
    assert_same(snapshot(warehouse), night.tables)
