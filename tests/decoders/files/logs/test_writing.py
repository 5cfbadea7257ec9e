import pyarrow as pa
import pytest

from tests.decoders.files.logs.samples import ROWS, read
from trackrecord.decoders.files.logs.writing import FORMATS, write_log

TABLE = pa.table(list(map(list, zip(*ROWS, strict=True))), names=["time", "nid_engine", "nid_c", "nid_rbc", "data"])


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("rows", [ROWS, TABLE], ids=["tuples", "table"])
def test_every_format_gives_the_same_messages_back(suffix, rows, tmp_path):
    write_log(tmp_path / f"rbc.{suffix}", rows)
    log = read((tmp_path / f"rbc.{suffix}").read_bytes())
    assert (log.rows, log.reasons) == (ROWS, [])


def test_the_plain_form_is_written_byte_for_byte(shared, tmp_path):
    content = (shared / "recordings/amsterdam-utrecht-rbc.csv").read_bytes()
    write_log(tmp_path / "rbc.csv", read(content).rows)
    assert (tmp_path / "rbc.csv").read_bytes() == content
