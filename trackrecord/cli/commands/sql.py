import sys
from pathlib import Path

import click

from trackrecord.cli import answering, options


# Unknown options pass, so that a query may begin with a comment.
@click.command("sql", context_settings={"ignore_unknown_options": True})
@click.argument("query")
@answering.output_options
@options.warehouse_option
def command(query: str, format: str | None, output: Path | None, warehouse: Path) -> None:
    """Run one read-only SQL statement on the warehouse, in DuckDB's dialect. With - it comes from standard input.

    \b
      trackrecord sql 'SHOW TABLES'
      trackrecord sql 'FROM problems ORDER BY trains DESC'
      trackrecord sql 'SELECT nid_tsr, v_tsr_kmh, l_tsr_m FROM packet_65' -o tsrs.csv

    Times are in UTC. JSON is one array of objects, with bytes in hex and intervals in seconds. In CSV, text that a
    spreadsheet would take for a formula gets an apostrophe before it.
    """
    if query == "-":
        from trackrecord.decoders.files import text

        query = text.decode_text(sys.stdin.buffer.read(), "standard input")
    answering.print_answer(query, warehouse, format, output)
