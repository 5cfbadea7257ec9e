import pytest

from tests import interface


@pytest.fixture(scope="module")
def present():
    return interface.present()


def test_no_released_name_is_gone(present):
    assert interface.lacking(present, interface.released()) == []


def test_every_new_name_is_listed(present):
    assert interface.lacking(interface.released(), present) == [], "run `python -m tests.interface`"
