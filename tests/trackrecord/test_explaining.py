from tests.decoders.files.containers.packing import zipped
from tests.decoders.files.containers.samples import journey
from trackrecord import explaining

PDF = b"%PDF-1.7\n" + bytes(range(256))


def test_a_document_beside_a_recording_is_passed_over():
    records = journey(5)
    items = explaining.items_of_file("a.zip", zipped({"a.pdf": PDF, "1.jru": b"".join(records)}), "jru", None)
    assert [(item.entry.data, item.entry.error) for item in items] == [(record, None) for record in records]


def test_an_archive_with_nothing_else_says_what_it_holds():
    [item] = explaining.items_of_file("a.zip", zipped({"a.pdf": PDF}), "jru", None)
    assert (item.place, item.entry.error) == ("a.zip/a.pdf", "not a recording: it is a PDF document")
