"""Options that several commands share. `-w` and `--config` may also stand before the command."""

from pathlib import Path

import click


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
