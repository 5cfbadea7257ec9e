import json
from pathlib import Path

import click

from trackrecord.cli import options
from trackrecord.decoders.errors import UsageError
from trackrecord.output.terminal import printable


@click.command("quality")
@click.option("--docs", type=click.Path(path_type=Path), metavar="DIR", help="Write Data Docs of the last 30 runs.")
@options.warehouse_option
def command(docs: Path | None, warehouse: Path) -> None:
    """Show what the quality gate said of the latest run that read something."""
    from trackrecord.sql.store import ledger
    from trackrecord.sql.warehouse import open_warehouse

    with open_warehouse(warehouse) as connection:
        latest = ledger.select(connection, "latest_quality").to_pylist()
        results = latest or ledger.select(connection, "last_judged_quality").to_pylist()
        stored = ledger.select(connection, "quality_validations").to_pylist()
    if not results:
        raise UsageError(f"{warehouse}: no run has been through the quality gate.")
    if not latest:
        click.echo("The gate did not run in the latest run, which read nothing or had it switched off. Before that:")
    click.echo(f"Run {results[0]['run_id']}:")
    for row in results:
        verdict = "FAILED" if not row["success"] else "passed" if row["judged"] else "-"
        detail = row["summary"] or f"{row['judged']:,} judged"
        click.echo(printable(f"  {verdict:<8}{row['name']:<22} {detail}"))
    if docs:
        from trackrecord.checks.quality import validator

        # Great Expectations deletes pages that it did not write.
        if docs.exists() and any(docs.iterdir()) and not (docs / "validations").is_dir():
            raise UsageError(f"{docs}: holds other files. Name a new or empty folder for the Data Docs.")
        validations = [(row["run_id"], row["started_at"], json.loads(row["result"])) for row in stored]
        validator.call("write_docs", str(docs.absolute()), validations)
        click.echo(printable(f"Data Docs: {docs / 'index.html'}"))
