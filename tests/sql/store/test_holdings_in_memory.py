"""What a worker keeps of the parts that it has just written."""

import numpy as np
import pyarrow as pa

from trackrecord.sql.store.holdings import Holdings
from trackrecord.sql.store.parts import ParquetFile, Span, Store

COLUMNS = {"records": ["record_id", "nid_engine", "event_time"]}
NO_IDS = np.empty(0, np.int64)


def test_a_new_part_serves_each_slice_until_its_last_engine_is_read(tmp_path):
    engines = [1, 2, 3]
    holdings = Holdings(Store(str(tmp_path)), [], [Span("new", "decoded", engine, 5, 5, 1) for engine in engines])
    records = pa.table({"record_id": [10, 20, 30], "nid_engine": engines, "event_time": [5, 5, 5]})
    holdings.keep("new", {"records": records}, COLUMNS)
    *read, again = (holdings.read_decoded("new", COLUMNS, {engine: (0, 9)}, NO_IDS) for engine in [*engines, 1])
    assert [each["records"]["record_id"].to_pylist() for each in read] == [[10], [20], [30]]
    assert again == {}  # it has no files here


def test_only_packets_to_the_train_weigh_on_a_slice(tmp_path):
    rows = {"records": 10, "packet_12": 10, "packet_27": 15, "packets": 99, "train_packet_0": 99}
    files = [ParquetFile(name, name, "part", count, 0) for name, count in rows.items()]
    assert Holdings(Store(str(tmp_path)), files, []).packets_per_record() == 2.5
    assert Holdings(Store(str(tmp_path)), [], []).packets_per_record() == 0
