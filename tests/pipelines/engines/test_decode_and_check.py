from trackrecord.decoders.tables import DAY
from trackrecord.pipelines.engines.decode_and_check import batches, recent_records
from trackrecord.pipelines.tasks import Piece
from trackrecord.sql.store.deliveries import Delivery


def pieces(engine, rows, count):
    return [Piece("staged", "jru", "3.3.0", engine, 0, rows, first) for first in range(count)]


def test_a_small_engine_stays_in_one_batch():
    given = [piece for engine in range(11) for piece in pieces(engine, rows=25, count=4)]
    cut = batches(given[::-1], 1000)
    assert [piece for batch in cut for piece in batch] == given
    assert [len(batch) for batch in cut] == [24, 20]


def test_a_large_engine_is_cut_in_the_order_of_time():
    given = pieces(7, rows=400, count=4)
    assert batches(given[::-1], 1000) == [given[:2], given[2:]]


def test_the_last_days_of_long_histories_are_a_batch_of_their_own():
    one, other = ([each._replace(first=each.first * DAY) for each in pieces(n, rows=20, count=10)] for n in (1, 2))
    assert batches(one + other, 1000) == [one[:6] + other[:6], one[6:] + other[6:]]


def test_only_the_last_days_of_a_grown_file_count_as_judged_again():
    assert recent_records([Delivery(1, 1001, 0, 20 * DAY, 5000, 0), Delivery(1, 1002, 0, DAY // 2, 70, 0)]) == 570
