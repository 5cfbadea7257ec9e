"""The design's tables and views without rows, for a warehouse whose format has none."""

from functools import cache
from pathlib import Path

from trackrecord.sql import statements
from trackrecord.sql.connections import connect
from trackrecord.sql.views import decoded

_HERE = Path(__file__).parent


@cache
def selects() -> dict[str, str]:
    """By name. The columns are those of a new warehouse."""
    views = {name: view for name, view in statements.load_folder(_HERE).items() if name.startswith("design_")}
    with connect(threads=1) as blank:
        blank.execute((_HERE.parent / "store" / "ledger.sql").read_text(encoding="utf-8"))
        for view in statements.in_order(views, views):
            blank.execute(f"CREATE VIEW {view.name} AS {view.sql}")
        names = [name for (name,) in blank.execute("SHOW TABLES").fetchall() if name.startswith("design_")]
        return {name: decoded.no_rows_like(blank, f"FROM {name}") for name in names}
