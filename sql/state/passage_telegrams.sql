/*
description = "Each balise telegram, with the passage of its group that it belongs to (SUBSET-026 8.3.2.3)."

[columns]
passage_id = "The message_id of the first telegram read in the passage."
ordinal = "1 for the telegram read first, and so on."
digest = "A hash of the telegram's bits."
*/
WITH telegrams AS (
    SELECT
        message_id, nid_engine, sequence, n_pig, hash(payload) AS digest,
        -- A train may stop between two balises, so only a gap that also ends a journey ends a passage.
        coalesce(
            nid_c = lag(nid_c) OVER reading AND nid_bg = lag(nid_bg) OVER reading AND n_pig <> lag(n_pig) OVER reading
            AND event_time - lag(event_time) OVER reading <= INTERVAL 10 MINUTE,
            false
        ) AS continues,
        row_number() OVER reading AS read_as
    FROM messages
    WHERE medium = 'balise' AND nid_bg IS NOT NULL AND n_pig IS NOT NULL
    WINDOW reading AS (PARTITION BY nid_engine ORDER BY sequence, message_id)
),

runs AS (
    SELECT
        message_id, n_pig, digest, read_as,
        last_value(CASE WHEN NOT continues THEN message_id END IGNORE NULLS) OVER reading AS run
    FROM telegrams
    WINDOW reading AS (PARTITION BY nid_engine ORDER BY read_as)
),

run_sizes AS (
    SELECT run, min(read_as) AS first_read, count(*) > bit_count(bit_or(1 << n_pig::INTEGER)) AS repeats
    FROM runs
    GROUP BY run
),

-- A balise read for the second time starts the second passage.
readings AS (
    SELECT runs.*, row_number() OVER (PARTITION BY run, n_pig ORDER BY read_as) AS reading
    FROM runs
    JOIN run_sizes USING (run)
    WHERE repeats
),

laps AS (
    SELECT *, max(reading) OVER (PARTITION BY run ORDER BY read_as) AS lap FROM readings
)

SELECT message_id, run AS passage_id, read_as - first_read + 1 AS ordinal, digest
FROM runs
JOIN run_sizes USING (run)
WHERE NOT repeats
UNION ALL
SELECT message_id, first_value(message_id) OVER passage, row_number() OVER passage, digest
FROM laps
WINDOW passage AS (PARTITION BY run, lap ORDER BY read_as)
