"""The `trackrecord` command. Each subcommand is a module, imported only when it is called."""

import importlib
import os
import sys
import traceback

import click

from trackrecord.cli import process
from trackrecord.decoders.errors import TrackrecordError, UsageError
from trackrecord.output.terminal import Exit, printable

COMMANDS = {
    "demo": "Simulate a small fleet with planted faults and analyse it.",
    "run": "Decode recordings, check them and publish the warehouse.",
    "watch": "Follow a folder and process recordings as they are written.",
    "recheck": "Run today's rules and configuration over what is stored.",
    "forget": "Remove what only these files gave.",
    "design": "Import the trackside design, list its editions and compare them.",
    "decode": "Explain telegrams, radio messages or records bit by bit.",
    "check": "Check telegrams and messages before they go on the track.",
    "curves": "Work out braking curves and supervision limits.",
    "serve": "Serve the workbench: all pages, queries and SQL in a browser.",
    "sql": "Run read-only SQL on the warehouse.",
    "query": "List or run the named queries.",
    "rules": "Show the rule catalogue.",
    "incident": "Show one train around one moment.",
    "diff": "Compare before and after a trackside change.",
    "report": "Write the fleet's morning report.",
    "line": "Draw a line with its groups, speeds and problems.",
    "quality": "Show the quality gate's results, or write its Data Docs.",
    "export": "Write the public tables as Parquet for other tools.",
    "compact": "Merge small Parquet files.",
    "prune": "Delete what was recorded before a date.",
    "simulate": "Write simulated recordings from a seed.",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"{__name__}.commands.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, BrokenPipeError):
            raise
        except (click.Abort, KeyboardInterrupt):
            click.echo("Interrupted.", err=True)
            sys.exit(Exit.FAILED)
        except Exception as error:
            # Python's own status for a crash is 1, which scripts would read as "findings".
            expected = isinstance(error, TrackrecordError | OSError)
            if os.environ.get("TRACKRECORD_DEBUG") or not expected:
                traceback.print_exc()
            click.echo(f"Error: {printable(str(error), keep_lines=True)}", err=True)
            sys.exit(Exit.WRONG_CALL if isinstance(error, UsageError) else Exit.FAILED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="trackrecord")
@click.option("-w", "--warehouse", metavar="DIR", help="The warehouse folder, for any command that uses one.")
@click.option("--config", metavar="FILE", help="A trackrecord.toml, for any command that uses one.")
def main(warehouse: str | None, config: str | None) -> None:
    """Decode ETCS recordings and check them against the engineering rules.

    An analysis tool, with no safety certification.
    """
    process.start_quickly()
