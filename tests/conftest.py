from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

import trackrecord

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# Hypothesis also draws the literals of whichever modules are imported, and so the examples would vary by run.
providers._get_local_constants = providers.Constants


@pytest.fixture(scope="session")
def shared():
    """The outside vectors and recordings, read in place."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "conformance").is_dir():
        pytest.skip("the outside test data is not in ../shared")
    return folder


@pytest.fixture(scope="session")
def faulty_fleet(tmp_path_factory):
    """Six simulated trains over three days, with faults for message, journey and fleet rules. Read only."""
    faults = ["too-many-iterations", "dead-group", "radio-hole", "wrong-national-values", "tsr-dropped", "trip"]
    return trackrecord.simulate(tmp_path_factory.mktemp("fleet"), trains=6, days=3, hours=0.6, seed=5, faults=faults)


@pytest.fixture(scope="session")
def faulty_warehouse(faulty_fleet, tmp_path_factory):
    """`faulty_fleet`, read in one run. Copy it before changing it."""
    folder = tmp_path_factory.mktemp("whole") / "warehouse"
    trackrecord.run(faulty_fleet.folder, folder)
    return folder
