"""Options that several commands share. `-w` and `--config` may also stand before the command."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

Command = Callable[..., Any]


def _warehouse(ctx: click.Context, _: click.Parameter, value: str | None) -> Path:
    return Path(value or ctx.find_root().params.get("warehouse") or "warehouse")


def _config(ctx: click.Context, _: click.Parameter, value: str | None) -> Path | None:
    named = value or ctx.find_root().params.get("config")
    if named:
        return Path(named)
    local = Path("trackrecord.toml")
    return local if local.is_file() else None


warehouse_option = click.option(
    "-w",
    "--warehouse",
    metavar="DIR",
    callback=_warehouse,
    help="The warehouse folder.  [default: ./warehouse]",
)
config_option = click.option(
    "--config",
    metavar="FILE",
    callback=_config,
    help="The configuration.  [default: ./trackrecord.toml, if there]",
)


def fail_on_option(default: str) -> Callable[[Command], Command]:
    return click.option(
        "--fail-on",
        type=click.Choice(["error", "warning", "never"]),
        default=default,
        show_default=True,
        help="Exit with status 1 if there are unwaived findings this grave.",
    )


def reading_options(command: Command) -> Command:
    for option in (
        click.option("--exclude", multiple=True, metavar="PATTERN", help="Pass over these files, such as '*.txt'."),
        click.option("--keep-driver-ids", is_flag=True, help="Store driver identities instead of pseudonyms."),
        click.option("--system-version", metavar="X.Y", help="For radio messages whose session does not tell."),
        click.option("--issue", metavar="N.N.N", help="The SUBSET-027 issue, instead of detecting it."),
        click.option("--format", metavar="NAME", help="The container or log format, instead of detecting it."),
    ):
        command = option(command)
    return command


def runner_options(command: Command) -> Command:
    for option in (
        click.option("--workers", type=click.IntRange(1), metavar="N", help="Tasks at a time.  [default: all cores]"),
        click.option(
            "--runner",
            type=click.Choice(["local", "dask", "flink", "dataflow"]),
            default="local",
            show_default=True,
            help="Where the pipeline runs. Beam's own options go after --.",
        ),
    ):
        command = option(command)
    return command


def monitoring_options(command: Command) -> Command:
    for option in (
        click.option(
            "--metrics-file",
            type=click.Path(dir_okay=False, path_type=Path),
            metavar="FILE",
            help="Keep this Prometheus text file up to date, also on failure.",
        ),
        click.option(
            "--log-format",
            type=click.Choice(["text", "json"]),
            default="text",
            show_default=True,
            help="With json, standard error has one JSON object per line.",
        ),
    ):
        command = option(command)
    return command


class WithBeamOptions(click.Command):
    """Hands what follows `--` to the command as `beam_options`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        cut = args.index("--") if "--" in args else len(args)
        rest = super().parse_args(ctx, args[:cut])
        ctx.params["beam_options"] = tuple(args[cut + 1 :])
        return rest
