import io
import zipfile
from datetime import datetime, timedelta

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904, to_excel

from tests.decoders.files.logs.samples import HEADER, ROWS, read

TITLES = HEADER.split(",")
CELLS = [[*row[:4], row[4].hex()] for row in ROWS]


def workbook(*, from_1904=False, iso_dates=False, **sheets):
    book, file = openpyxl.Workbook(write_only=True, iso_dates=iso_dates), io.BytesIO()
    if from_1904:
        book.epoch = CALENDAR_MAC_1904
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def rewritten(content, change, part="sheet1"):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if part in name else old.read(name))
    return file.getvalue()


def test_every_sheet_that_is_a_log_is_read():
    apart = [["Date", "Time", *TITLES[1:]], *([time.date(), time.time(), *rest] for time, *rest in CELLS[5:])]
    log = read(workbook(cover=[["RBC north"]], empty=[], one=[["Export"], [], TITLES, *CELLS[:5]], two=apart))
    assert (log.rows, log.reasons, log.summary.format) == (ROWS, [], "rbc-xlsx")
    assert "sheet 'cover' is not a log" in log.notes and "taken as UTC" in log.notes


def test_hex_in_a_number_cell_is_never_read():
    log = read(workbook(log=[TITLES, [*CELLS[0][:4], 1.8028000123456e19], [*CELLS[0][:4], 1802], *CELLS]))
    assert log.rows == ROWS
    assert [reason[:18] for reason in log.reasons] == ["sheet 'log' row 2:", "sheet 'log' row 3:"]
    assert all("turned into a number" in reason for reason in log.reasons)


def test_a_sheet_with_a_missing_column_is_rejected():
    lacking = [TITLES[1:], *(row[1:] for row in CELLS)]
    assert "no column for time" in read(workbook(log=lacking)).reasons[0]
    log = read(workbook(log=[TITLES, *CELLS], other=lacking))
    assert log.rows == ROWS and "sheet 'other'" in log.reasons[0] and "no column for time" in log.reasons[0]


def test_a_damaged_workbook_is_refused_or_read_up_to_the_damage():
    content = workbook(log=[TITLES, *CELLS])
    assert "not a readable workbook" in read(content[:-300]).reasons[0]
    log = read(rewritten(content, lambda xml: xml.replace(b"<sheetData>", b'<dimension ref="A1"/><sheetData>')[:-200]))
    assert log.rows == ROWS[:-1] and "damaged from here to its end" in log.reasons[0]


def test_a_workbook_that_expands_beyond_the_limit_is_refused():
    content = rewritten(workbook(log=[TITLES]), lambda xml: xml + b" " * (1 << 24))
    assert "beyond the limit of 200 times" in read(content).reasons[0]


def strict(content):
    def change(xml):
        for part in (b"spreadsheetml", b"officeDocument"):
            xml = xml.replace(b"schemas.openxmlformats.org/%s/2006" % part, b"purl.oclc.org/ooxml/" + part)
        return xml.replace(b"<workbook ", b'<workbook conformance="strict" ')

    return rewritten(content, change, part="")


@pytest.mark.parametrize("saved", [bytes, strict])
@pytest.mark.parametrize("cell", [lambda time: time, lambda time: to_excel(time, CALENDAR_MAC_1904)])
def test_a_workbook_may_count_its_days_from_1904(cell, saved):
    log = read(saved(workbook(from_1904=True, log=[TITLES, *([cell(time), *rest] for time, *rest in CELLS)])))
    assert (log.rows, log.reasons) == (ROWS, []) and "1900" not in log.notes


def test_strict_open_xml_with_its_dates_as_text():
    log = read(strict(workbook(iso_dates=True, cover=[["RBC north"]], log=[TITLES, *CELLS])))
    assert (log.rows, log.reasons) == (ROWS, [])


@pytest.mark.parametrize("name", ["serial1904.xlsx", "strict.xlsx"])
def test_outside_workbooks(name, shared):
    log = read((shared / "cases/inputs" / name).read_bytes(), {"nid_c": 426, "nid_rbc": 1})
    assert log.reasons == []
    assert [row[0] for row in log.rows] == [
        datetime(2026, 3, 2, 6, 0, 50, 60_000) + timedelta(seconds=n) for n in range(6)
    ]
