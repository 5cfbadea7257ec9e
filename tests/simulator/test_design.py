from datetime import date

import pytest

import trackrecord
from trackrecord.decoders.files.design import reading
from trackrecord.simulator import LINES, simulate

SMALL = {"trains": 1, "lines": ["level1"], "hours": 0}


def read(edition):
    return reading.read(edition.path.name, edition.path.read_bytes())


def test_the_design_leaves_the_recordings_alone_and_holds_no_fault(tmp_path):
    faults = ["misplaced-group", "too-many-iterations", "counter-mismatch", "late-tsr"]
    plain = simulate(tmp_path / "plain", faults=faults, **SMALL)
    drawn = simulate(tmp_path / "drawn", faults=faults, design=tmp_path / "a", **SMALL)
    clean = simulate(tmp_path / "clean", changes=["bad-update", "sudden-tsr"], design=tmp_path / "b", **SMALL)
    assert plain.designs == [] and [file.read_bytes() for file in plain.files] == [f.read_bytes() for f in drawn.files]
    assert [path for path in drawn.folder.rglob("*") if path.is_file()] == drawn.files
    assert [edition.valid_from for edition in (*drawn.designs, *clean.designs)] == [None, None]
    assert drawn.designs[0].path.read_bytes() == clean.designs[0].path.read_bytes()
    design = read(clean.designs[0])
    assert design.notes == () and len(design.groups) == 25 and len(design.telegrams) > len(design.balises)
    assert all(design.groups[name].null_count == 0 for name in ("kilometre", "latitude", "edge_m", "nominal_direction"))


def test_the_second_edition_has_the_changes_that_were_meant(tmp_path):
    changes = ["group-added", "group-removed", "lone-tsr-balise"]
    fleet = simulate(tmp_path / "fleet", changes=changes, design=tmp_path / "design", **SMALL)
    added, removed, mistake = fleet.changes
    assert (added.designed, removed.designed, mistake.designed) == (True, True, False)
    assert [edition.valid_from for edition in fleet.designs] == [None, date(2025, 3, 4)]
    before, after = (set(read(edition).groups["nid_bg"].to_pylist()) for edition in fleet.designs)
    assert (after - before, before - after) == ({added.nid_bg}, {removed.nid_bg})


@pytest.mark.parametrize("design", ["fleet", "fleet/design", "other/../fleet/design"])
def test_a_design_among_the_recordings_is_refused_before_anything_is_written(design, tmp_path):
    with pytest.raises(trackrecord.UsageError, match="Name a folder beside it"):
        simulate(tmp_path / "fleet", design=tmp_path / design, **SMALL)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.long
def test_a_clean_fleet_agrees_with_its_own_design(tmp_path):
    changes = ["balise-speed", "balise-gradient", "balise-national-value", "balise-tsr", "group-added", "group-removed"]
    settings = {"trains": 16, "days": 2, "hours": 0.5, "lines": list(LINES), "disruptions": 0.3}
    fleet = simulate(tmp_path / "fleet", changes=changes, design=tmp_path / "design", **settings)
    for edition in fleet.designs:
        trackrecord.import_design(edition.path, tmp_path / "warehouse", edition.valid_from)
    result = trackrecord.run(fleet.folder, tmp_path / "warehouse")
    assert result.records == fleet.records and not result.rejects and not result.passed_over
    assert [(each.rule, each.summary) for each in result.problems if each.severity != "info"] == []
    with trackrecord.open_warehouse(tmp_path / "warehouse") as warehouse:
        judged = "SELECT sum(evaluated) FROM rule_coverage WHERE rule = 'telegram-differs-from-design'"
        assert warehouse.sql(judged).fetchall()[0][0] > 0
