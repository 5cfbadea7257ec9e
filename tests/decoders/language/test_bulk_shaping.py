import random

import pytest

from tests.decoders.language.test_shaping import SHAPED, padded, shape
from trackrecord.decoders.language import bulk_shaping, shaping
from trackrecord.decoders.language.shaping import LONG, SHORT

both_formats = pytest.mark.parametrize("form", [LONG, SHORT], ids=["long", "short"])


@both_formats
def test_it_gives_what_one_by_one_gives(form):
    users = [random.Random(seed).getrandbits(form.user_bits) for seed in range(5)]
    telegrams = [padded(shape(user, form), form.bits) for user in users]
    assert bulk_shaping.unshape_all(telegrams, form) == [shaping.unshape(each).data for each in telegrams]


@both_formats
def test_it_leaves_what_is_damaged_turned_inverted_or_of_another_format(form):
    bits, ones = SHAPED[form], (1 << form.bits) - 1
    others = [bits ^ 1 << at for at in range(form.bits)]
    others += [(bits << 11 | bits >> form.bits - 11) & ones, bits ^ ones, shape(1, form, control=0b010), 0, ones]
    others += [SHAPED[SHORT] * (1 << 682 | 1 << 341 | 1)] if form is LONG else []
    assert set(bulk_shaping.unshape_all([padded(each, form.bits) for each in others], form)) == {None}
