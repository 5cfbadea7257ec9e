from functools import cache

import pytest

import trackrecord
from tests.checks.journey import write
from tests.investigation.diff import scenes
from trackrecord.investigation.diff import comparing
from trackrecord.investigation.diff.periods import Area, around


@pytest.fixture(scope="package")
def warehouse(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scenes")
    config = folder / "trackrecord.toml"
    config.write_text('[rules]\nselect = ["spare-value", "balise-missing-in-group"]\n[quality]\nenabled = false\n')
    trackrecord.run(write(scenes.trains(), folder), folder / "warehouse", config=config)
    return folder / "warehouse"


@pytest.fixture(scope="package")
def compared(warehouse):
    """The comparison of everything, or of one scene."""
    with trackrecord.open_warehouse(warehouse) as connection:

        @cache
        def compare(name=None):
            area = Area.of(str(scenes.SCENES[name][0])) if name else Area()
            return comparing.compare(connection, *around(scenes.CUT), area)

        yield compare
