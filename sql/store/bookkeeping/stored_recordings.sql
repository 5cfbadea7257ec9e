SELECT
    recording_id, split_part(path, '!/', 1) AS file, path, file_sha256, format, layout, records + duplicates AS framed,
    settings::VARCHAR AS settings, decoder_version, recording_id IN (FROM raw.unlisted_copies) AS unlisted
FROM recordings
ORDER BY run_id, path
