from pathlib import Path

import click

from trackrecord.checks.documentation import pages


@click.command()
@click.argument("folder", default="docs", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(folder: Path) -> None:
    """Write the generated pages into FOLDER (default: docs)."""
    for name, text in pages().items():
        (folder / name).write_text(text, encoding="utf-8")


main()
