from tests.fuzz.recordings import check_reading, seeds

SEEDS = [*seeds("eva-json", 2), b"\0" + seeds("eva-json", 1)[1][1:].decode().encode("utf-16")]


def check(data):
    check_reading(data, "eva-json")
