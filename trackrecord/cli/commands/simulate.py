from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from trackrecord.simulator import Fleet

_TIMES = ["%Y-%m-%d", "%Y-%m-%dT%H:%M", "%Y-%m-%dT%H:%M:%S", "%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S%z"]


def _names(_: click.Context, __: click.Parameter, values: tuple[str, ...]) -> list[str]:
    return [name.strip() for value in values for name in value.split(",") if name.strip()]


def _list(ctx: click.Context, _: click.Parameter, asked: bool) -> None:
    if not asked:
        return
    from trackrecord import simulator

    faults = {
        name: f"{fault.description} Raises {fault.rule or 'nothing'}."
        for name, fault in simulator.faults.CATALOGUE.items()
    }
    formatter = ctx.make_formatter()
    for title, names in (("--line", simulator.LINES), ("--fault", faults), ("--change", simulator.CHANGES)):
        with formatter.section(title):
            formatter.write_dl(list(names.items()))
    click.echo(formatter.getvalue(), nl=False)
    ctx.exit()


@click.command("simulate", context_settings={"show_default": True})
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path), required=False)
@click.option(
    "-o",
    "--output",
    "--out",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="The same as FOLDER.",
)
@click.option("--trains", default=3, help="They are dealt to the lines in turn, as engines 1001 and up.")
@click.option("--days", default=1, help="Each train writes a file a day.")
@click.option("--hours", default=1.0, help="Service a day, from 05:00 UTC. A train makes at least one round trip.")
@click.option("--seed", default=0, help="The same seed gives the same bytes.")
@click.option(
    "--line",
    "lines",
    multiple=True,
    metavar="NAME",
    callback=_names,
    help="level1, level2, border or mixed.  [default: the first three]",
)
@click.option(
    "--disruptions",
    default=0.0,
    metavar="SHARE",
    help="The share of runs, 0 to 1, with a cancelled route, a shortened MA, an emergency stop or a trip.",
)
@click.option("--fault", "faults", multiple=True, metavar="NAME", callback=_names, help="Plant a fault, or all.")
@click.option(
    "--change", "changes", multiple=True, metavar="NAME", callback=_names, help="Plant a trackside change, or all."
)
@click.option("--change-at", type=click.DateTime(_TIMES), metavar="TIME", help="In UTC.  [default: the end of day 0]")
@click.option(
    "--start", type=click.DateTime(_TIMES[:1]), metavar="DATE", default="2025-03-03", help="The date of day 0."
)
@click.option("--first-day", default=0, help="The day to begin with, to write nights one by one.")
@click.option("--issue", default="3.3.0", metavar="N.N.N", help="The SUBSET-027 issue: 2.3.0, 3.1.0, 3.3.0 or 4.0.0.")
@click.option("--container", default="bare", metavar="NAME", help="bare, length-prefixed, cbf, eva or hex.")
@click.option(
    "--log-format", default="csv", metavar="NAME", help="For RBC logs: csv, jsonl, xlsx, pcap, pcapng or none."
)
@click.option(
    "--design",
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="Also write the lines' design, for `design import`. DIR must lie outside FOLDER.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the files and the ground truth as JSON.")
@click.option(
    "--list",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_list,
    help="List the lines, faults and changes.",
)
def command(
    folder: Path | None, output: Path | None, lines: list[str], log_format: str, as_json: bool, **settings: Any
) -> None:
    """Write simulated JRU files and matching RBC logs into FOLDER (default: ./simulated).

    Without planted faults they raise no error or warning. --line, --fault and --change can be repeated, or take
    names with commas between them. Files of the same name are replaced.
    """
    import json
    from dataclasses import asdict

    from trackrecord import simulator
    from trackrecord.output import progress

    if folder and output:
        raise click.UsageError("Name the folder once: as FOLDER or with --output.")
    folder = folder or output or Path("simulated")
    logs = None if log_format == "none" else log_format
    with progress.steps() as report:
        fleet = simulator.simulate(
            folder, lines=lines or simulator.DEFAULT_LINES, log_format=logs, progress=report, **settings
        )
    last_day = settings["start"] + timedelta(settings["first_day"] + settings["days"] - 1)
    if fleet.changes and fleet.changes[0].time.date() > last_day.date():
        click.echo("No train runs after the change: give more --days or an earlier --change-at.", err=True)
    click.echo(json.dumps(asdict(fleet), default=str, indent=2) if as_json else _summary(fleet))


def _summary(fleet: "Fleet") -> str:
    lines = [
        f"Simulated {fleet.records:,} records in {fleet.folder}.",
        f"  JRU files: {len(fleet.jru_files):,}, RBC logs: {len(fleet.rbc_files):,}, trains: {len(fleet.engines):,}",
    ]
    for fault in fleet.faults:
        where = f"engine {fault.nid_engine}" if fault.nid_engine else f"group {fault.nid_c}/{fault.nid_bg}"
        lines.append(f"Fault {fault.name}: {where}{_when(fault.time)}, raises {fault.rule or 'nothing'}")
    for change in fleet.changes:
        values = f", {change.variable} {change.before or 'none'} to {change.after}" if change.variable else ""
        lines.append(f"Change {change.name}: group {change.nid_c}/{change.nid_bg}{_when(change.time)}{values}")
    lines += [f"Design from {edition.valid_from or 'the start'}: {edition.path}" for edition in fleet.designs]
    return "\n".join(lines)


def _when(time: datetime | None) -> str:
    return f" at {time:%Y-%m-%dT%H:%M:%S}" if time else ""
