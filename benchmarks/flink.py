"""One simulated night on a real local Flink, as a batch and as a stream. Both must give the embedded runner's tables.

mvn -f deploy/flink package
python -m benchmarks.flink [--jar FILE] [--trains N]
"""

import ipaddress
import tempfile
import time
from pathlib import Path

import click
import psutil

import trackrecord
from benchmarks.live import Watch, watching
from tests.warehouses import assert_same, rows, snapshot
from trackrecord.simulator import simulate

SESSIONS = ((0.21, 0.47), (0.62, 0.83, 1.0))
"""The share of each file that is written before each batch. Between sessions, `watch` and Flink are restarted."""


def grow(files: list[Path], folder: Path, share: float) -> None:
    """Each file is replaced whole, and all at once, so that every share is one batch."""
    staged = Path(tempfile.mkdtemp(dir=folder.parent))
    for file in files:
        content = file.read_bytes()
        (staged / file.name).write_bytes(content[: int(len(content) * share)])
    link = staged.with_suffix(".link")
    link.symlink_to(staged)
    link.replace(folder)


def check_ports(watch: Watch) -> int:
    launcher = psutil.Process(watch.process.pid)
    sockets = [each for process in (launcher, *launcher.children(recursive=True)) for each in process.net_connections()]
    hosts = [each.laddr.ip.removeprefix("::ffff:") for each in sockets if each.status == psutil.CONN_LISTEN]
    if exposed := [host for host in hosts if not ipaddress.ip_address(host).is_loopback]:
        raise click.ClickException(f"Listening beyond loopback: {exposed}")
    return len(hosts)


@click.command()
@click.option("--jar", type=click.Path(exists=True), default="build/flink/job-server.jar")
@click.option("--trains", default=4)
def main(jar: str, trains: int) -> None:
    flags = [f"--flink_job_server_jar={jar}"]
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        fleet = simulate(root / "night", trains=trains, faults=["all"])
        trackrecord.run(fleet.folder, root / "local")
        expected = snapshot(root / "local")
        click.echo(f"Embedded runner: {fleet.records:,} records, {len(expected['findings'])} findings.")

        began = time.monotonic()
        trackrecord.run(fleet.folder, root / "batch", runner="flink", beam_options=flags)
        assert_same(snapshot(root / "batch"), expected)
        click.echo(f"Flink, batch: the same {len(expected)} tables, in {time.monotonic() - began:.0f} s.")

        for shares in SESSIONS:
            grow(fleet.files, root / "live", shares[0])
            with watching(root / "live", root / "stream", ["--runner", "flink", "--", *flags]) as watch:
                for share in shares:
                    if share != shares[0]:
                        grow(fleet.files, root / "live", share)
                    batch = watch.until("published")
                    click.echo(f"  up to {share:.0%}: {batch['records']:,} records in {batch['seconds']:.1f} s")
                while shares[-1] == 1 and rows(root / "stream", "SELECT count(*) FROM records") < [(fleet.records,)]:
                    watch.until("published")  # a look at the folder fell into the moment of replacing it
                ports = check_ports(watch)
        assert_same(snapshot(root / "stream"), expected)
        click.echo(f"Flink, unbounded, restarted once: the same tables. All {ports} open ports were on loopback.")


if __name__ == "__main__":
    main()
