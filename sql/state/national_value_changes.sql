/*
description = """An engine's national values after each event that sets or deletes some, across its journeys \
(026 3.18.2). Each part names the set that gave it; NULL means the default values, or unknown."""

[columns]
record_id = "The record at which it happened. NULL for the end of a journey."
basis = "'given', 'default' or 'unknown'."
deleted_by = "For 'default', the first telegram of the group that the last set was not valid for."
last_set = "The last set that became applicable, even if deleted since."
*/
WITH sets AS (
    SELECT
        *,
        {
            record_id: record_id, position: position, event_time: event_time, complement: complement, sender: sender,
            nid_c: nid_c, nid_bg: nid_bg, nid_rbc: nid_rbc, immediate: immediate OR target_m <= distance_m,
            countries: countries, main: main, braking: braking, added: added
        } AS content
    FROM national_value_sets
),

mismatches AS (
    SELECT * FROM country_checks
    WHERE mismatch
    QUALIFY row_number() OVER (PARTITION BY nid_engine, part, from_sequence ORDER BY sequence, certain DESC) = 1
),

-- Each event sets or clears the parts that it lists.
events AS (
    SELECT
        nid_engine, from_sequence AS sequence, [0, sequence, position] AS rank, from_id AS record_id,
        if(doubtful, 'unknown', 'given') AS basis, if(doubtful, NULL, content) AS content,
        [1, if(braking IS NULL AND NOT doubtful, 0, 2), if(added IS NULL AND NOT doubtful, 0, 3)] AS parts
    FROM sets
    WHERE from_sequence IS NOT NULL
    UNION ALL BY NAME
    SELECT
        nid_engine, sequence, [1, part] AS rank, record_id,
        CASE WHEN part = 1 THEN if(certain, 'default', 'unknown') END AS basis, if(part = 1, [1, 2, 3], [part]) AS parts,
        {record_id: record_id, event_time: event_time} AS deleted_by
    FROM mismatches
)

SELECT
    nid_engine, sequence, record_id,
    last_value(basis IGNORE NULLS) OVER engine AS basis,
    last_value(content IGNORE NULLS) OVER engine AS last_set,
    (last_value(CASE WHEN 1 IN parts THEN [deleted_by] END IGNORE NULLS) OVER engine)[1] AS deleted_by,
    (last_value(CASE WHEN 2 IN parts THEN [content] END IGNORE NULLS) OVER engine)[1] AS braking_set,
    (last_value(CASE WHEN 3 IN parts THEN [content] END IGNORE NULLS) OVER engine)[1] AS added_set
FROM events
WINDOW engine AS (PARTITION BY nid_engine ORDER BY sequence, rank ROWS UNBOUNDED PRECEDING)
QUALIFY lead(sequence) OVER engine IS DISTINCT FROM sequence
