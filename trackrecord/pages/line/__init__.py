"""The line page: a schematic by kilometre, a plan, and the tables behind both."""

from collections.abc import Sequence
from pathlib import Path

from trackrecord.investigation import wording
from trackrecord.investigation.asking import Row
from trackrecord.investigation.line import model
from trackrecord.investigation.line.gathering import Account
from trackrecord.investigation.line.network import Network
from trackrecord.pages import rendering
from trackrecord.pages.line import captions, plan, schematic


def render(network: Network, accounts: Sequence[Account], warehouse: Path, asked: Row | None = None) -> str:
    """`asked` has the `name` and the `period` for the workbench's form."""
    return rendering.render(
        "line.html",
        network=network,
        sections=[(each, schematic.strips(each, f"line{number}")) for number, each in enumerate(accounts, 1)],
        countries=sorted({nid_c for line in network.lines for nid_c in line.countries}),
        asked=asked,
        label=model.label,
        plan=plan.draw(accounts),
        captions=captions,
        warehouse_option=wording.warehouse_option(warehouse),
    )
