"""Bad files are named and accounted for, and the good ones are processed all the same."""

import hashlib
import random

import pytest

import trackrecord
from benchmarks.fleets import records_of
from tests.warehouses import command, light_config, rows


@pytest.fixture(scope="module")
def mixed(faulty_fleet, tmp_path_factory):
    root = tmp_path_factory.mktemp("mixed")
    folder = root / "in"
    folder.mkdir()
    good, truncated, garbled = (records_of(path) for path in sorted(faulty_fleet.jru_files)[:3])
    noise = random.Random(1).randbytes(3000)
    contents = {
        "good 'one' [1].jru": b"".join(good),
        "truncated.jru": b"".join(truncated)[:-7],
        "garbled.jru": b"".join(garbled[:100]) + noise[:333] + b"".join(garbled[100:]),
        "empty.jru": b"",
        "noise\x1b[31m.dat": noise,
    }
    for name, content in contents.items():
        (folder / name).write_bytes(content)
    (folder / "dangling.jru").symlink_to("nowhere")
    done = command("run", folder, "-w", root / "w", "--config", light_config(root))
    return root, done, contents, len(good) + len(truncated) - 1 + len(garbled)


def test_the_run_ends_with_status_3_and_names_each_bad_file(mixed):
    done = mixed[1]
    assert done.returncode == 3, done.stderr
    for name in ("truncated.jru", "garbled.jru", "empty.jru", "dangling.jru", r"noise\x1b[31m.dat"):
        assert f"{name}, byte " in done.stdout
    assert "\x1b" not in done.stdout
    assert "Traceback" not in done.stderr and "WARNING" not in done.stderr


def test_every_byte_is_accounted_for_and_no_input_changes(mixed):
    root, _, contents, records = mixed
    assert records - 1 <= rows(root / "w", "SELECT count(*) FROM records")[0][0] <= records
    accounted = rows(
        root / "w",
        """SELECT parse_filename(path), sha256, overhead_bytes
                  + (SELECT coalesce(sum(length), 0) FROM rejects r WHERE r.recording_id = f.recording_id)
                  + (SELECT coalesce(sum(byte_length), 0) FROM records r WHERE r.recording_id = f.recording_id)
           FROM recordings f WHERE sha256 <> ''""",
    )
    assert set(accounted) == {(name, hashlib.sha256(data).hexdigest(), len(data)) for name, data in contents.items()}
    assert all((root / "in" / name).read_bytes() == data for name, data in contents.items())


def test_drivers_are_pseudonyms_unless_they_are_to_be_kept(mixed, tmp_path):
    root = mixed[0]
    trackrecord.run(root / "in/truncated.jru", tmp_path / "w", keep_driver_ids=True, config=light_config(tmp_path))
    drivers = "SELECT DISTINCT driver_id FROM records WHERE driver_id IS NOT NULL"
    kept, hidden = rows(tmp_path / "w", drivers), rows(root / "w", drivers)
    assert kept and all(name.isdigit() for (name,) in kept)
    assert hidden and all(name.startswith("driver-") for (name,) in hidden)


@pytest.mark.parametrize(
    "options", [{"format": "mp3"}, {"issue": "9.9.9"}, {"system_version": "7.0"}, {"fail_on": "x"}, {"runner": "x"}]
)
def test_a_wrong_option_is_refused_before_anything_is_written(options, faulty_fleet, tmp_path):
    with pytest.raises(trackrecord.UsageError):
        trackrecord.run(faulty_fleet.folder, tmp_path / "w", **options)
    assert not (tmp_path / "w").exists()


def test_a_missing_path_is_a_wrong_call(tmp_path):
    done = command("run", tmp_path / "absent", "-w", tmp_path / "w")
    assert done.returncode == 2
    assert "absent: no such file" in done.stderr


def test_the_outside_recordings(shared, tmp_path):
    result = trackrecord.run(shared / "recordings", tmp_path, fail_on="error")
    assert (result.recordings, result.exit_status) == (3, 0)
    line = "FROM records JOIN recordings USING (recording_id) LEFT JOIN messages USING (record_id)"
    line += " WHERE path LIKE '%utrecht.jru'"
    counts = "count(*), count(*) FILTER (medium = 'balise'), count(*) FILTER (medium = 'radio')"
    assert rows(tmp_path, f"SELECT {counts} {line}") == [(464, 196, 50)]
    tsrs = rows(tmp_path, "SELECT v_tsr, v_tsr_kmh, l_tsr, l_tsr_m, q_scale FROM packet_65")
    assert tsrs and all(kmh == 5 * v and m == length * (0.1, 1, 10)[scale] for v, kmh, length, m, scale in tsrs)
