from collections import Counter
from itertools import accumulate, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from trackrecord.investigation.line import measuring
from trackrecord.investigation.line.model import DOWN, UP, Group, Line
from trackrecord.pages.line import lanes


def links(passed):
    """Of one train, from (group, direction, metres)."""
    return [
        {
            **{"previous": passed[index - 1][0] if index else None, "here": here, "next": after},
            **{"direction": direction, "next_direction": next_direction, "step_m": abs(end_m - start_m)},
        }
        for index, ((here, direction, start_m), (after, next_direction, end_m)) in enumerate(pairwise(passed))
    ]


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(5, 900), st.sampled_from([1, 0, None])), min_size=2, max_size=9), st.randoms())
def test_trains_of_both_directions_give_one_line_in_whatever_order(groups, random):
    places = list(accumulate(metres for metres, _ in groups))
    up = [(number, groups[number][1], place) for number, place in enumerate(places)]
    down = [(number, None if direction is None else 1 - direction, place) for number, direction, place in up[::-1]]
    shuffled = links(up) + links(down)
    random.shuffle(shuffled)
    (line,) = measuring.lines(shuffled)
    assert [group.kilometre for group in line.groups] == pytest.approx([(each - places[0]) / 1000 for each in places])
    assert [(g.identity, g.nominal) for g in line.groups] == [(n, {1: UP, 0: DOWN}.get(way)) for n, way, _ in up]


def test_a_loop_lies_beside_the_main_track_and_other_track_is_another_line():
    main, loop = [(1, 1, 0), (2, 1, 500), (4, 1, 1000)], [(4, 0, 0), (3, 1, 450), (1, 0, 1000)]
    line, other = measuring.lines(links(main) + links(loop) + links([(8, 1, 0), (9, 1, 70)]))
    assert {group.identity: group.kilometre for group in line.groups} == {1: 0, 2: 0.5, 3: 0.55, 4: 1}
    assert other.name == "0/8-0/9"
    line.runs = Counter({(1, 2): 5, (2, 4): 5, (4, 3): 1, (3, 1): 1, (1, 4): 1})
    assert {track.groups[0].identity: track.lane for track in lanes.tracks(line)} == {1: 0, 2: 0, 3: 1, 4: 0}
    assert (1, 4) not in lanes.runs(line)


@pytest.mark.parametrize(
    ("step", "beyond_m", "expected"),
    [
        ({"here": 1, "next": 2}, 250, (11.0, UP)),  # the kilometres jump: 500 m are labelled as 2 km
        ({"here": 2, "next": 1}, 600, (9.9, DOWN)),
        ({"here": 2, "next": 77, "previous": 1}, 100, (12.1, UP)),  # it leaves for another line
        ({"here": 1, "direction": 1}, 100, (9.9, DOWN)),
        ({"here": 2, "direction": 1}, 100, (12.0, None)),
        ({"here": 2, "previous": 1}, 9000, (None, UP)),
        ({"here": 3, "next": 1}, 100, (None, None)),  # the design has it twice
    ],
)
def test_a_kilometre_is_a_label_and_not_a_distance(step, beyond_m, expected):
    line = Line("a", [Group(1, 10.0, DOWN), Group(2, 12.0), Group(3, 13.0), Group(3, 14.0)])
    blank = {"previous": None, "next": None, "direction": None, "step_m": 500}
    assert line.locate(blank | step, beyond_m) == pytest.approx(expected)
