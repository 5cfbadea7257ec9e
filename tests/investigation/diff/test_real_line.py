from datetime import datetime, timedelta

import trackrecord
from tests.warehouses import light_config
from trackrecord.investigation.diff.periods import EVERYWHERE, around, bounds
from trackrecord.investigation.diff.trackside import all_changes
from trackrecord.investigation.diff.trackside.contents import Source


def test_successive_authorities_of_a_real_rbc_are_no_change(shared, tmp_path):
    recording = shared / "recordings" / "amsterdam-utrecht.jru"
    trackrecord.run(recording, tmp_path / "warehouse", config=light_config(tmp_path))
    with trackrecord.open_warehouse(tmp_path / "warehouse") as connection:
        for minutes in (2, 3, 8, 14):
            cut = datetime(2026, 3, 2, 6) + timedelta(minutes=minutes)
            seen = all_changes.survey(Source(connection, **bounds(*around(cut))), cut, EVERYWHERE)
            assert seen.rbc_places_compared > 0
            assert [each.text for each in seen.changes] == []
