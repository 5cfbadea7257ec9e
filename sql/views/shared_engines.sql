/*
description = """Each time in which more than one train used a NID_ENGINE, seen as journeys of that engine which overlap. \
A recorder whose clock repeats a time looks the same."""

[columns]
started_at = "Start of the first of these journeys"
ended_at = "End of the last"
journey_ids = "The journeys, in the order in which they start"
jru_records = "Their records from the trains' recorders"
rbc_records = "Their lines from RBC logs"
*/
WITH marked AS (
    SELECT *, coalesce(started_at > max(ended_at) OVER earlier, true) AS opens
    FROM journeys
    WINDOW earlier AS (PARTITION BY nid_engine ORDER BY started_at, journey_id ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
),

numbered AS (
    SELECT *, sum(opens::INTEGER) OVER (PARTITION BY nid_engine ORDER BY started_at, journey_id) AS clash FROM marked
)

SELECT
    nid_engine, min(started_at) AS started_at, max(ended_at) AS ended_at,
    list(journey_id ORDER BY started_at, journey_id) AS journey_ids,
    sum(jru_records)::BIGINT AS jru_records, sum(rbc_records)::BIGINT AS rbc_records
FROM numbered
GROUP BY nid_engine, clash
HAVING count(*) > 1
