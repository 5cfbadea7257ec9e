-- The tables of trackrecord.duckdb. Their comments are in comments.toml.
CREATE SCHEMA IF NOT EXISTS raw;

CREATE TABLE warehouse (format_version INTEGER NOT NULL, views_digest VARCHAR, key_check VARCHAR, recheck_due BOOLEAN);

CREATE TABLE runs (
    run_id INTEGER NOT NULL,
    command VARCHAR NOT NULL,
    started_at TIMESTAMP NOT NULL,
    finished_at TIMESTAMP NOT NULL,
    status VARCHAR NOT NULL,
    recordings BIGINT NOT NULL,
    records BIGINT NOT NULL,
    duplicates BIGINT NOT NULL,
    rejected_bytes BIGINT NOT NULL,
    trackrecord_version VARCHAR NOT NULL
);

CREATE TABLE recordings (
    recording_id BIGINT NOT NULL,
    run_id INTEGER NOT NULL,
    path VARCHAR NOT NULL,
    sha256 VARCHAR NOT NULL,
    format VARCHAR NOT NULL,
    layout VARCHAR,
    status VARCHAR NOT NULL,
    records BIGINT NOT NULL,
    duplicates BIGINT NOT NULL,
    size BIGINT NOT NULL,
    record_bytes BIGINT NOT NULL,
    overhead_bytes BIGINT NOT NULL,
    rejected_bytes BIGINT NOT NULL,
    pending_bytes BIGINT NOT NULL,
    evidence VARCHAR,
    notes VARCHAR[] NOT NULL,
    file_sha256 VARCHAR,
    settings JSON,
    decoder_version INTEGER
);

CREATE TABLE rejects (
    recording_id BIGINT NOT NULL,
    byte_offset BIGINT NOT NULL,
    length BIGINT NOT NULL,
    reason VARCHAR NOT NULL
);

CREATE TABLE findings (
    rule VARCHAR NOT NULL,
    severity VARCHAR NOT NULL,
    clause VARCHAR,
    time TIMESTAMP,
    nid_engine INTEGER,
    nid_c SMALLINT,
    nid_bg INTEGER,
    nid_rbc INTEGER,
    record_id BIGINT,
    summary VARCHAR,
    evidence JSON,
    fingerprint VARCHAR NOT NULL,
    waived BOOLEAN NOT NULL DEFAULT false,
    waiver_reason VARCHAR,
    event_time TIMESTAMP,
    journey_id BIGINT,
    scope VARCHAR NOT NULL,
    line VARCHAR,
    kilometre DOUBLE
);

CREATE TABLE problem_history (fingerprint VARCHAR NOT NULL, first_run_id INTEGER NOT NULL);

CREATE TABLE rule_coverage (
    rule VARCHAR NOT NULL,
    run_id INTEGER NOT NULL,
    evaluated BIGINT NOT NULL,
    failed BIGINT NOT NULL,
    not_evaluable BIGINT NOT NULL
);

CREATE TABLE recording_quality (
    run_id INTEGER NOT NULL,
    recording_id BIGINT NOT NULL,
    new_records BIGINT NOT NULL,
    rejected_share DOUBLE NOT NULL,
    unknown_share DOUBLE,
    bad_time_share DOUBLE,
    bad_speed_share DOUBLE,
    gap_share DOUBLE,
    unidentified_share DOUBLE
);

CREATE TABLE quality_results (
    run_id INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    suite VARCHAR NOT NULL,
    expectation VARCHAR,
    success BOOLEAN NOT NULL,
    judged BIGINT NOT NULL,
    failing VARCHAR[] NOT NULL,
    summary VARCHAR
);

CREATE TABLE raw.quality_validations (run_id INTEGER NOT NULL, result VARCHAR NOT NULL);

-- How a later run knows a file again, and where to continue one that has grown.
CREATE TABLE raw.input_files (
    path VARCHAR NOT NULL,
    size BIGINT NOT NULL,
    modified_ns BIGINT NOT NULL,
    sha256 VARCHAR NOT NULL,
    origin VARCHAR NOT NULL,
    framed_until BIGINT NOT NULL,
    unfinished BOOLEAN NOT NULL,
    refused_with VARCHAR,
    copy_of VARCHAR
);

CREATE TABLE raw.parquet_files (
    path VARCHAR NOT NULL,
    table_name VARCHAR NOT NULL,
    part VARCHAR NOT NULL,
    rows BIGINT NOT NULL,
    size BIGINT NOT NULL
);

CREATE TABLE raw.part_spans (
    part VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    nid_engine INTEGER NOT NULL,
    first_us BIGINT NOT NULL,
    last_us BIGINT NOT NULL,
    rows BIGINT NOT NULL
);

-- What each recording gave of each engine, duplicates included. See `Delivery` in deliveries.py.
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

-- Recordings of format 1 that had duplicates: nothing lists which records those were.
CREATE TABLE raw.unlisted_copies (recording_id BIGINT NOT NULL);

-- The time that `prune` deleted of each engine and day. Records that come later and lie in it stay out.
CREATE TABLE raw.pruned (nid_engine INTEGER NOT NULL, first_us BIGINT NOT NULL, last_us BIGINT NOT NULL);

-- Findings that may rest on pruned records. They stay although judging again does not raise them.
CREATE TABLE raw.sealed_findings (rule VARCHAR NOT NULL, record_id BIGINT NOT NULL);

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
