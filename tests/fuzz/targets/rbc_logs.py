"""Delimited, JSON, pattern and workbook logs."""

import json

from tests.decoders.files.logs.samples import HEADER, ROWS, cells, csv_lines
from tests.decoders.files.logs.test_profile import LINES, NORTH
from tests.decoders.files.logs.test_xlsx import CELLS, TITLES, strict, workbook
from tests.fuzz.recordings import check_reading
from trackrecord.decoders.files.logs.profile import LogProfile

_CSV = "\n".join(csv_lines(ROWS[:2])) + "\n"
_OBJECTS = [dict(zip(HEADER.split(","), row, strict=True)) for row in cells(ROWS[:2])]
_TIMES = ("02.03.2026 06:00:00,5", "13/03/26 6:00 PM", "1772431200000", "46083.25001", "2 Mar 2026 06:00:00 +01:00")
_TEXTS = [
    _CSV,
    'Title\n"' + _CSV.replace(",", '";"').replace("\n", '"\r\n"')[:-1],
    *(f"time;engine;nid_c;rbc;data\n{time};1;2;3;0x18 02 80 00 12 D6 8D 50 2C 20\n" for time in _TIMES),
    "\n".join(map(json.dumps, _OBJECTS)),
    json.dumps(_OBJECTS, indent=1),
    "\n".join(LINES[:2]),
]
SEEDS = [b"\0" + each for each in (*map(str.encode, _TEXTS), _CSV.encode("utf-16"), workbook(log=[TITLES, CELLS[0]]))]
SEEDS += [b"\0" + strict(workbook(from_1904=True, log=[TITLES, CELLS[0]]))]
_PROFILES = tuple(map(LogProfile.from_table, (NORTH | {"files": "*"}, {"time_zone": "Europe/Amsterdam"})))


def check(data):
    check_reading(data, "rbc-csv", "rbc-jsonl", "rbc-pattern", "rbc-xlsx", profiles=_PROFILES)
