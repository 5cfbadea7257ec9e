import trackrecord
from tests.warehouses import light_config, rows


def test_a_target_returns_when_a_group_takes_the_max_safe_front_back_behind_it(tmp_path):
    """After a dead group the doubt is over 25 m, and the next group brings a TSR that starts within it."""
    planted = {"faults": ["dead-group"], "changes": ["sudden-tsr"]}
    fleet = trackrecord.simulate(tmp_path / "in", lines=["level2"], trains=2, first_day=1, log_format=None, **planted)
    trackrecord.run(fleet.folder, tmp_path / "warehouse", config=light_config(tmp_path))
    before_it = "SELECT sbi_low_kmh, sbi_kmh FROM supervision WHERE lrbg_nid_bg = 118 AND target_m < 50"
    ranges = rows(tmp_path / "warehouse", before_it)
    assert ranges and all(low <= high < 50 for low, high in ranges)
    inverted = "FROM supervision WHERE sbi_low_kmh > sbi_kmh OR ebi_low_kmh > ebi_kmh OR mrsp_low_kmh > mrsp_kmh"
    assert rows(tmp_path / "warehouse", inverted) == []
