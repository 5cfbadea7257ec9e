import sys

import pytest

from trackrecord.cli import extras


@pytest.fixture
def imported_by(tmp_path, monkeypatch):
    (tmp_path / "optional_package.py").touch()
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(extras._UNUSED, "optional_package", ("library",))

    def attempt(importer):
        try:
            exec("import optional_package", {"__name__": importer})
        except ModuleNotFoundError:
            return False
        return bool(sys.modules.pop("optional_package"))

    return attempt


def test_only_the_named_libraries_do_without_and_only_in_a_local_run(imported_by):
    with extras.withheld("local"):
        assert not imported_by("library.module")
        assert imported_by("plug_in")
    with extras.withheld("dask"):
        assert imported_by("library.module")
    assert imported_by("library.module")
