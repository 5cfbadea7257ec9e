import numpy as np
import pyarrow as pa
import pytest

from tests.decoders.files.containers.samples import ISSUES, bits, journey, read, record
from trackrecord.decoders.definitions import juridical
from trackrecord.decoders.definitions.editions import issue_number
from trackrecord.decoders.files.containers import headers, issues
from trackrecord.decoders.language.encoder import jru
from trackrecord.decoders.records.keys import header_keys

GENERAL = [record(place=place) for place in range(3)]
MONITORING = bits((1, 2), (0, 58))


@pytest.mark.parametrize(
    ("records", "issue", "evidence"),
    [
        ([], "3.1.0", "3.1.0 or 3.3.0"),
        ([record(version=33)], "3.3.0", "M_VERSION 2.1"),
        ([record(nid=20, body=MONITORING)], "3.1.0", "without M_TTI"),
        ([record(nid=20, body=MONITORING + "0011")], "3.3.0", "with M_TTI"),
        ([record(nid=20, body=MONITORING, spare=1)], "3.1.0", "padding where M_TTI"),
        ([record(nid=20, body=MONITORING + "0000")], "3.1.0", "3.1.0 or 3.3.0"),
        ([record(nid=20, body=MONITORING + "0011")] * 9 + [record(nid=24, body="0" * 59)], "3.1.0", "long message 24"),
        ([record(nid=20, body="11" + "0" * 58, spare=1)], "3.1.0", "M_SDMTYPE 3"),
        ([record(nid=24, body="0" * 147, spare=1)], "3.1.0", "long message 24"),
        ([record(nid=24, body="00")], "3.3.0", "short message 24"),
        ([record(nid=49, body="0" * 32)], "3.3.0", "messages 45 to 49"),
        ([record(nid=20, body=MONITORING)] * 2 + [record(version=33)], "3.1.0", "against it, M_VERSION 2.1"),
    ],
)
def test_the_issues_of_baseline_3_are_told_apart_with_evidence(records, issue, evidence):
    summary = read(b"".join(GENERAL + records)).summary
    assert summary.layout == issue and evidence in summary.evidence


@pytest.mark.parametrize("version", [16, 17, 32, 33, 34, 35, 48])
@pytest.mark.parametrize("lrbg", [False, True])
def test_a_baseline_4_unit_is_known_whatever_version_it_operates(version, lrbg):
    assert read(record("4.0.0", version=version, lrbg=lrbg) * 2).summary.layout == "4.0.0"


def test_the_user_overrides_the_issue():
    reading = read(b"".join(GENERAL), issue="3.3.0")
    assert (reading.records, reading.summary.layout) == (GENERAL, "3.3.0") and "by the user" in reading.summary.evidence


@pytest.mark.parametrize("issue", ["2.3.0", "4.0.0"])
def test_an_override_that_does_not_fit_reads_nothing_and_says_what_would(issue):
    reading = read(b"".join(journey()), issue=issue)
    assert reading.records == [] and "3.1.0 or 3.3.0" in reading.reasons


def test_records_of_another_issue_in_the_same_file_are_not_misread():
    records = journey()
    reading = read(b"".join(records + journey(10, "4.0.0")))
    assert reading.records == records[: len(reading.records)] and len(reading.records) >= 59
    assert "4.0.0" in reading.reasons


@pytest.mark.parametrize("issue", ISSUES)
def test_framing_agrees_with_the_definitions(issue):
    family = issues.family_of(issue_number(issue))
    version = {} if issue == "2.3.0" else {"m_version": 32}
    for nid in juridical()[issue_number(issue)].jru:
        data = np.frombuffer(jru(issue, nid, header={"nid_engine": 4242} | version), np.uint8)
        assert (headers.doubts(data, 0, family), headers.engine(data, 0, family)) == (0, 4242), nid
    keys = header_keys(pa.array(journey(8, issue)), issue)
    assert set(keys["nid_engine"].to_pylist()) == {4242} and keys["time"].null_count == 0
