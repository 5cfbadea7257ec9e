import json
import sys
from pathlib import Path

import click

from trackrecord.decoders.errors import UsageError
from trackrecord.output.terminal import Exit, printable


@click.command("decode")
@click.argument("messages", nargs=-1, metavar="HEX...")
@click.option(
    "--kind",
    type=click.Choice(["balise", "loop", "radio", "jru"], case_sensitive=False),
    required=True,
    help="A balise telegram, a loop message, a radio message or a juridical record.",
)
@click.option("--file", metavar="FILE", help="Messages in text or binary, or a recording; - for standard input.")
@click.option("--system-version", metavar="X.Y", help="For radio messages.  [default: the one that fits]")
@click.option("--issue", metavar="N.N.N", help="The SUBSET-027 issue of records.  [default: the one that fits]")
@click.option("--json", "as_json", is_flag=True, help="Print a line of JSON for each message.")
def command(
    messages: tuple[str, ...], kind: str, file: str | None, system_version: str | None, issue: str | None, as_json: bool
) -> None:
    """Explain telegrams, radio messages or records bit by bit.

    A telegram is its user bits or the shaped 1023 or 341 bits, in hex or base64.

    Exit status: 0 done, 2 wrong call, 3 some message could not be read to its end or has a wrong length. A spare
    value or a skipped packet is listed among the errors, with status 0; `check` judges the content.
    """
    from trackrecord import explaining
    from trackrecord.output import bit_listing

    if bool(messages) == (file is not None):
        raise UsageError("give either messages in hex or --file")
    if file is None:
        items = explaining.items_of_arguments(messages, kind)
    else:
        items = explaining.items_of_file("standard input" if file == "-" else file, _read(file), kind, issue)
    status = Exit.DONE
    for item, found in explaining.explain_all(items, kind, system_version, issue):
        if as_json:
            content = found.to_json() if found else {"fields": [], "errors": [item.entry.error]}
            about = {"place": item.place, "label": item.entry.label, "shaped": item.entry.shaped}
            click.echo(json.dumps(content | {key: value for key, value in about.items() if value}))
        elif found:
            click.echo(bit_listing.render(item, found))
        if not found or not found.readable:
            status = Exit.BAD_INPUT
            cause = "; ".join(map(str, found.errors)) if found else item.entry.error
            click.echo(printable(f"{item.place}: {cause}"), err=True)
    sys.exit(status)


def _read(file: str) -> bytes:
    try:
        return sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes()
    except OSError as error:
        raise UsageError(f"{file}: {error.strerror}") from None
