-- What note_issues has said of each recording whose issue may still change.
SELECT
    recording_id, regexp_extract(coalesce(evidence, ''), '; read as [\d.]+, (.*)$', 1) AS reason,
    len(list_filter(notes, lambda note: starts_with(note, $opening))) > 0 AS guessed
FROM recordings
SEMI JOIN (FROM raw.deliveries WHERE kept) USING (recording_id)
