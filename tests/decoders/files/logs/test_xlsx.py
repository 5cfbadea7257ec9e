import io
import zipfile

import openpyxl

from tests.decoders.files.logs.samples import HEADER, ROWS, read

TITLES = HEADER.split(",")
CELLS = [[*row[:4], row[4].hex()] for row in ROWS]


def workbook(**sheets):
    book, file = openpyxl.Workbook(write_only=True), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def rewritten(content, change):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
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
