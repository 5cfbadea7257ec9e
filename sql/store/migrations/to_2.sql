ALTER TABLE warehouse ADD COLUMN key_check VARCHAR;
ALTER TABLE warehouse ADD COLUMN recheck_due BOOLEAN;
ALTER TABLE recordings ADD COLUMN file_sha256 VARCHAR;
ALTER TABLE recordings ADD COLUMN settings JSON;
ALTER TABLE recordings ADD COLUMN decoder_version INTEGER;
ALTER TABLE raw.input_files ADD COLUMN copy_of VARCHAR;
ALTER TABLE findings ADD COLUMN line VARCHAR;
ALTER TABLE findings ADD COLUMN kilometre DOUBLE;

CREATE TABLE raw.deliveries (
    recording_id BIGINT NOT NULL,
    nid_engine INTEGER NOT NULL,
    first_us BIGINT NOT NULL,
    last_us BIGINT NOT NULL,
    records BIGINT NOT NULL,
    issue SMALLINT NOT NULL,
    shown SMALLINT NOT NULL,
    hinted SMALLINT NOT NULL,
    kept BOOLEAN NOT NULL
);

CREATE TABLE raw.unlisted_copies (recording_id BIGINT NOT NULL);

CREATE TABLE raw.pruned (nid_engine INTEGER NOT NULL, first_us BIGINT NOT NULL, last_us BIGINT NOT NULL);

CREATE TABLE raw.sealed_findings (rule VARCHAR NOT NULL, record_id BIGINT NOT NULL);

UPDATE warehouse SET recheck_due = true WHERE EXISTS (FROM journeys);

-- Pseudonyms are stored, with a key that is not known here.
UPDATE warehouse SET key_check = '' WHERE EXISTS (FROM records WHERE regexp_full_match(driver_id, 'driver-[0-9a-f]{12}'));

-- A recording's id is a hash of its file's first hash and its place in the file.
UPDATE recordings SET decoder_version = 1;
UPDATE recordings SET file_sha256 = members.origin
FROM (
    SELECT origin, (('0x' || left(sha256(origin || '/' || member), 16))::UBIGINT >> 1)::BIGINT AS recording_id
    FROM raw.input_files
    JOIN (SELECT split_part(path, '!/', 1) AS path, unnest(range(count(*))) AS member FROM recordings GROUP BY 1) USING (path)
    WHERE origin <> ''
) AS members
WHERE members.recording_id = recordings.recording_id;

UPDATE raw.input_files SET copy_of = originals.origin
FROM (SELECT sha256, min(origin) AS origin FROM raw.input_files WHERE origin <> '' GROUP BY sha256) AS originals
WHERE input_files.origin = '' AND input_files.sha256 = originals.sha256;

INSERT INTO raw.deliveries
WITH stored AS (
    SELECT recording_id, coalesce(nid_engine, -1) AS nid_engine, min(event_time) AS first, max(event_time) AS last, count(*) AS records
    FROM records
    GROUP BY ALL
),
issues AS (SELECT recording_id, evidence, coalesce(replace(layout, '.', '')::SMALLINT, 0) AS issue FROM recordings)
SELECT
    recording_id, nid_engine, epoch_us(first), epoch_us(last), records, issue,
    CASE WHEN regexp_matches(evidence, '3.1.0 or 3.3.0|by the user|with M_TTI|where M_TTI') THEN 0 ELSE issue END, 0, false
FROM stored
JOIN issues USING (recording_id);

INSERT INTO raw.unlisted_copies SELECT recording_id FROM recordings WHERE duplicates > 0;

-- Format 1 did not note what it pruned. It lay before each engine's first record.
INSERT INTO raw.pruned
SELECT nid_engine, 0, min(first_us) - 1
FROM raw.deliveries
WHERE EXISTS (FROM runs WHERE command = 'prune')
GROUP BY nid_engine;

-- Format 1 stored a fault of the machine as damage. Such a file is read again.
UPDATE raw.input_files SET unfinished = true, framed_until = 0
WHERE path IN (
    SELECT split_part(path, '!/', 1)
    FROM recordings
    JOIN rejects USING (recording_id)
    WHERE regexp_matches(reason, 'cannot be read: |Errno|OSError|MemoryError|AWS Error|a damaged tar archive')
);

CREATE TABLE design_editions (
    edition INTEGER NOT NULL,
    valid_from DATE,
    run_id INTEGER NOT NULL,
    files VARCHAR[] NOT NULL,
    sha256 VARCHAR[] NOT NULL,
    forms VARCHAR[] NOT NULL,
    notes VARCHAR[] NOT NULL,
    recheck_due BOOLEAN NOT NULL DEFAULT false
);

CREATE TABLE raw.design_groups (
    edition INTEGER NOT NULL,
    group_number INTEGER NOT NULL,
    nid_c SMALLINT NOT NULL,
    nid_bg INTEGER NOT NULL,
    line VARCHAR,
    kilometre DOUBLE,
    track VARCHAR,
    nominal_direction VARCHAR,
    edge VARCHAR,
    edge_m DOUBLE,
    edge_direction VARCHAR,
    latitude DOUBLE,
    longitude DOUBLE,
    balises SMALLINT,
    switchable BOOLEAN,
    linked BOOLEAN
);

CREATE TABLE design_telegrams (
    edition INTEGER NOT NULL,
    group_number INTEGER NOT NULL,
    nid_c SMALLINT NOT NULL,
    nid_bg INTEGER NOT NULL,
    n_pig SMALLINT NOT NULL,
    payload BLOB NOT NULL,
    bits INTEGER NOT NULL
);
