"""A small simulated night, and what one run on the embedded runner makes of it."""

import functools
from dataclasses import dataclass, replace
from pathlib import Path

from tests.warehouses import snapshot
from trackrecord import api
from trackrecord.pipelines import launcher
from trackrecord.pipelines.files import inputs
from trackrecord.simulator import simulate


@dataclass(frozen=True)
class Night:
    folder: Path
    config: Path
    tables: dict

    @property
    def contents(self):
        return {path.name: path.read_bytes() for path in sorted(self.folder.rglob("*")) if path.is_file()}

    def settings(self, runner=None, **changes):
        chosen = api.settings(config=self.config)
        return replace(chosen, runner=runner or chosen.runner, **changes)

    def write(self, folder, share):
        """The files as they were when this share of their bytes had been written."""
        folder.mkdir(exist_ok=True)
        for name, content in self.contents.items():
            with (folder / name).open("ab") as file:
                file.write(content[file.tell() : int(len(content) * share)])


def simulated(tmp_path_factory):
    """Made once for all test modules."""
    return _simulated(tmp_path_factory.getbasetemp() / "one-night")


@functools.cache
def _simulated(root):
    faults = ["too-many-iterations", "dead-group", "packet-repeated"]
    simulate(root / "in", trains=2, hours=0.1, lines=["level1", "level2"], faults=faults)
    (root / "trackrecord.toml").write_text("[quality]\nenabled = false\n")
    night = Night(root / "in", root / "trackrecord.toml", {})
    launcher.ingest(inputs.find([night.folder]), root / "warehouse", night.settings())
    night.tables.update(snapshot(root / "warehouse"))
    assert night.tables["findings"]
    return night
