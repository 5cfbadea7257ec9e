from datetime import datetime, timedelta

import trackrecord
from tests.warehouses import light_config
from trackrecord.diffing import trackside
from trackrecord.diffing.contents import Source
from trackrecord.diffing.periods import EVERYWHERE, around, bounds


def test_successive_authorities_of_a_real_rbc_are_no_change(shared, tmp_path):
    recording = shared / "recordings" / "amsterdam-utrecht.jru"
    trackrecord.run(recording, tmp_path / "warehouse", config=light_config(tmp_path))
    with trackrecord.open_warehouse(tmp_path / "warehouse") as connection:
        for minutes in (2, 3, 8, 14):
            cut = datetime(2026, 3, 2, 6) + timedelta(minutes=minutes)
            seen = trackside.survey(Source(connection, **bounds(*around(cut))), cut, EVERYWHERE)
            assert seen.rbc_places_compared > 0
            assert [each.text for each in seen.changes] == []
