"""The settings that a recording was read with, and the files that today's would read differently."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from trackrecord.decoders import DECODER_VERSION
from trackrecord.decoders.definitions.editions import issue_number, issue_text
from trackrecord.decoders.files import registry
from trackrecord.decoders.files.logs.profile import matching
from trackrecord.pipelines.engines.recorder_issues import ALIKE
from trackrecord.pipelines.files.inputs import InputFile
from trackrecord.pipelines.settings import Settings
from trackrecord.sql.connections import Connection
from trackrecord.sql.store import deliveries
from trackrecord.sql.store.deliveries import Delivery, StoredRecording


def in_force(path: str, is_juridical: bool, settings: Settings) -> dict[str, Any]:
    """Those that are set, and bear on this kind of recording."""
    options = settings.read_options
    chosen: dict[str, Any] = {
        "format": options.format and registry.canonical(options.format),
        "system_version": settings.system_version or settings.config.system_version,
    }
    if is_juridical:
        chosen |= {"issue": options.issue, "keep_driver_ids": settings.keep_driver_ids or None}
    else:
        for profile in reversed(matching(options.profiles, path)):
            given = vars(profile).items()
            chosen |= {key: value for key, value in given if key not in ("name", "files") and value not in (None, ())}
    return {key: value for key, value in json.loads(json.dumps(chosen)).items() if value is not None}


def files(connection: Connection, named: Iterable[InputFile], settings: Settings) -> dict[str, str]:
    """Each with the reason. Of the files that had one name, only the last can be read again."""
    names = {file.path for file in named if not file.passed_over}
    stored = [each for each in deliveries.recordings(connection, names) if each.framed]
    latest = {each.file: each.origin for each in stored}
    delivered = defaultdict(list)
    for delivery in deliveries.deliveries(connection, [each.recording_id for each in stored]) if stored else ():
        delivered[delivery.recording_id].append(delivery)
    reasons: dict[str, dict[str, None]] = defaultdict(dict)
    for recording in (each for each in stored if each.origin == latest[each.file]):
        reasons[recording.file] |= dict.fromkeys(_reasons(recording, delivered[recording.recording_id], settings))
    return {path: "; ".join(each) for path, each in sorted(reasons.items()) if each}


def _reasons(recording: StoredRecording, delivered: Iterable[Delivery], settings: Settings) -> Iterator[str]:
    if recording.decoder_version < DECODER_VERSION:
        yield "an earlier release read it"
    then, now = json.loads(recording.settings or "{}"), in_force(recording.path, bool(recording.layout), settings)
    for key in sorted(then.keys() | now.keys()):
        if then.get(key) != now.get(key) and key != "issue" and (key, now.get(key)) != ("format", recording.format):
            was = "not noted" if recording.settings is None else then.get(key, "not set")
            yield f"{key} was {was} and is {now.get(key, 'not set')}"
    for delivery in (each for each in delivered if each.issue in ALIKE):
        named = issue_number(now["issue"]) if "issue" in now else settings.config.issues.get(delivery.nid_engine)
        issue = named if named in ALIKE else delivery.shown
        if issue and issue != delivery.issue:
            yield f"its issue was taken as {issue_text(delivery.issue)} and is {issue_text(issue)}"
