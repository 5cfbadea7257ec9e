-- A recording's issue is that of most of its records. Its note on a guess is replaced.
UPDATE recordings SET
    layout = said.layout,
    notes = list_filter(notes, lambda note: NOT starts_with(note, $opening)) || said.guesses,
    evidence = concat_ws('; ', regexp_replace(evidence, '(, so read as 3\.1\.0|; read as .*)$', ''), nullif(said.reason, ''))
FROM said
WHERE said.recording_id = recordings.recording_id
