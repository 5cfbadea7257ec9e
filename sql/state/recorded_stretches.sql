/*
description = """The stretches of time in which an engine's JRU wrote without a hole. A recorder writes every 5 s, so \
only within one of these does a missing record show that nothing happened."""
*/
WITH written AS (
    SELECT
        nid_engine, sequence, event_time,
        coalesce(nid_engine <> lag(nid_engine) OVER () OR event_time > lag(event_time) OVER () + INTERVAL 30 SECOND, true)
            AS opens
    FROM journey_axis
    WHERE source = 'jru'
),

numbered AS (
    SELECT *, last_value(CASE WHEN opens THEN sequence END IGNORE NULLS) OVER (ROWS UNBOUNDED PRECEDING) AS first_sequence
    FROM written
)

SELECT nid_engine, first_sequence AS sequence, min(event_time) AS started_at, max(event_time) AS ended_at
FROM numbered
GROUP BY nid_engine, first_sequence
