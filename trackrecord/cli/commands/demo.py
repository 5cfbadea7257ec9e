from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import click

from trackrecord.cli import options
from trackrecord.investigation import wording
from trackrecord.output.terminal import printable

if TYPE_CHECKING:
    from trackrecord.simulator import Fleet

_FAULTS = (
    "too-many-iterations",
    "dead-group",
    "radio-hole",
    "wrong-national-values",
    "tsr-dropped",
    "bad-antenna",
    "trip",
    "late-braking",
)
_CHANGES = ("balise-speed", "bad-update")
_LINE = "level2"
_WINDOW = timedelta(minutes=5)
_BRAKE_WINDOW = timedelta(minutes=1)


@click.command("demo")
@options.warehouse_option
@click.pass_context
def command(ctx: click.Context, warehouse: Path) -> None:
    """Simulate a small fleet with planted faults, run its two nights, and say what to look at.

    Recordings, design and pages go into ./trackrecord-demo. The demo replaces its own earlier results, and never
    yours: if ./warehouse holds other data, it makes ./trackrecord-demo/warehouse.
    """
    from trackrecord import api, importing, simulator
    from trackrecord.cli import demo_places
    from trackrecord.output import progress

    named = ctx.get_parameter_source("warehouse") != click.core.ParameterSource.DEFAULT
    folder = demo_places.folder()
    warehouse = demo_places.warehouse(warehouse, named or bool(ctx.find_root().params.get("warehouse")), folder)
    demo_places.clear(folder, warehouse)
    click.echo("Simulating 12 trains on three lines for two days.", err=True)
    recordings, design = folder / "simulated", folder / demo_places.DESIGN
    fleet = simulator.simulate(
        recordings, trains=12, days=2, hours=0.5, seed=5, faults=_FAULTS, changes=_CHANGES, design=design
    )
    click.echo("Importing the lines' design.", err=True)
    for edition in fleet.designs:
        importing.import_design(edition.path, warehouse, edition.valid_from)
    # Night by night, so that the report has something new to tell.
    for day in sorted({file.stem[-10:] for file in fleet.files}):
        click.echo(f"Running the recordings of {day}.", err=True)
        with progress.steps() as report:
            api.run([file for file in fleet.files if file.stem.endswith(day)], warehouse, progress=report)
    click.echo("Writing the pages.", err=True)
    click.echo("\n".join(map(printable, _write_pages(fleet, folder, warehouse))))


def _just_after(fleet: "Fleet", name: str) -> tuple[int, datetime]:
    """The engine of a planted fault, and the next whole second."""
    fault = next(fault for fault in fleet.faults if fault.name == name)
    assert fault.nid_engine and fault.time
    return fault.nid_engine, (fault.time + timedelta(seconds=1)).replace(microsecond=0)


def _write_pages(fleet: "Fleet", folder: Path, warehouse: Path) -> list[str]:
    """Returns what to tell the user."""
    from trackrecord.investigation.diff import comparing, periods
    from trackrecord.investigation.incident import gathering
    from trackrecord.investigation.line import gathering as along_a_line
    from trackrecord.investigation.line import network
    from trackrecord.investigation.report import gather
    from trackrecord.output import destination
    from trackrecord.pages import diff, incident, line, report
    from trackrecord.sql.warehouse import open_warehouse

    (tripped, tripped_at), (braked, braked_at) = _just_after(fleet, "trip"), _just_after(fleet, "late-braking")
    changed_at = fleet.changes[0].time
    with open_warehouse(warehouse) as connection:
        found = gather(connection)
        comparison = comparing.compare(connection, *periods.around(changed_at))
        surveyed = network.survey(connection, _LINE, None, None)
        pages = {
            "report.html": report.render(found, warehouse),
            "incident.html": incident.render(gathering.gather(connection, tripped, tripped_at, _WINDOW)),
            "brake.html": incident.render(gathering.gather(connection, braked, braked_at, _BRAKE_WINDOW)),
            "diff.html": diff.render(comparison),
            "line.html": line.render(surveyed, along_a_line.gather(connection, surveyed), warehouse),
        }
    for name, html in pages.items():
        destination.write_page(folder / name, warehouse, html)
    option = wording.warehouse_option(warehouse)
    problems = found.problems.severities.total()
    return [
        f"Read {found.fleet['records']:,} simulated records and found {wording.count(problems, 'problem')}.",
        "",
        "What was planted:",
        *(f"  {fault.description}{f' ({fault.rule})' if fault.rule else ''}" for fault in fleet.faults),
        *(f"  On {change.time:%Y-%m-%d}: {change.description}" for change in fleet.changes),
        "",
        f"Start the workbench, which leads from the report to every finding's bits: trackrecord serve{option}",
        "",
        "Or open these files in a browser:",
        f"  {folder}/report.html    what is new, and the problems by place and by train",
        f"  {folder}/incident.html  the trip of engine {tripped}, down to its bits",
        f"  {folder}/brake.html     why ETCS braked engine {braked}, with the replayed limits",
        f"  {folder}/diff.html      before and after the change of {changed_at:%Y-%m-%d}",
        f"  {folder}/line.html      the line {_LINE} by kilometre, with its groups, speeds and problems",
        "",
        "Then try:",
        f"  trackrecord query{option} missed-balises",
        f"  trackrecord incident{option} --engine {braked} --at {braked_at.isoformat()} --window 2m",
        f"  trackrecord diff{option} --at {changed_at:%Y-%m-%d}",
        f"  trackrecord line{option}",
        f'  trackrecord sql{option} "SELECT severity, rule, line, kilometre, trains FROM problems ORDER BY ALL"',
        "",
        f"The folder {warehouse} holds simulated data. For your own recordings, delete it or name another with -w.",
    ]
