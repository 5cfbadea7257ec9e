/*
description = """An engine's national values after each event that sets or deletes some, across its journeys \
(026 3.18.2). Each part is named by the set that gave it; NULL means the default values, or unknown."""

[columns]
record_id = "The record at which it happened. NULL for the end of a journey."
basis = "'given', 'default' or 'unknown'. For 'default', record_id is the group that deleted the set."
main_set = "The last set that became applicable, even if deleted since."
*/
WITH mismatches AS (
    SELECT nid_engine, sequence, event_time, part, record_id, certain
    FROM country_checks
    WHERE mismatch
    QUALIFY row_number() OVER (PARTITION BY nid_engine, part, set_number ORDER BY sequence, certain DESC) = 1
),

-- For each part an event gives a set, 0 to clear it, or NULL to leave it.
events AS (
    SELECT
        nid_engine, from_sequence AS sequence, set_number AS rank, from_id AS record_id, if(doubtful, 'unknown', 'given') AS basis,
        set_number AS main_set,
        CASE WHEN doubtful THEN 0 WHEN braking IS NOT NULL THEN set_number END AS braking_set,
        CASE WHEN doubtful THEN 0 WHEN added IS NOT NULL THEN set_number END AS added_set
    FROM national_value_sets
    WHERE from_sequence IS NOT NULL
    UNION ALL BY NAME
    SELECT
        nid_engine, sequence, (1::BIGINT << 40) + part AS rank, record_id,
        CASE WHEN part = 1 THEN if(certain, 'default', 'unknown') END AS basis,
        CASE WHEN part <> 3 THEN 0 END AS braking_set, CASE WHEN part <> 2 THEN 0 END AS added_set,
        CASE WHEN part = 1 THEN record_id END AS deleted_by, CASE WHEN part = 1 THEN event_time END AS deleted_at
    FROM mismatches
),

states AS (
    SELECT
        nid_engine, sequence, record_id,
        last_value(basis IGNORE NULLS) OVER engine AS basis,
        last_value(main_set IGNORE NULLS) OVER engine AS main_set,
        nullif(last_value(braking_set IGNORE NULLS) OVER engine, 0) AS braking_set,
        nullif(last_value(added_set IGNORE NULLS) OVER engine, 0) AS added_set,
        last_value(deleted_by IGNORE NULLS) OVER engine AS deleted_by,
        last_value(deleted_at IGNORE NULLS) OVER engine AS deleted_at
    FROM events
    WINDOW engine AS (PARTITION BY nid_engine ORDER BY sequence, rank ROWS UNBOUNDED PRECEDING)
    QUALIFY lead(sequence) OVER engine IS DISTINCT FROM sequence
)

SELECT * REPLACE (CASE WHEN basis = 'default' THEN deleted_by END AS deleted_by) FROM states
