/*
description = "How far the model of the on-board can be trusted on each engine: what it could not tell, and where the record contradicted it."
*/
WITH judged AS (
    SELECT
        nid_engine, count(DISTINCT journey_id) AS journeys, count(*) AS information,
        count(*) FILTER (outcome = 'rejected' AND meant) AS rejected, count(*) FILTER (outcome = 'unknown') AS unknown
    FROM information
    WHERE event_time >= $since AND event_time < $until
    GROUP BY ALL
),

contradicted AS (
    SELECT nid_engine, count(*) AS disagreements, mode(reason ORDER BY reason) AS most_often
    FROM model_disagreements
    WHERE event_time >= $since AND event_time < $until
    GROUP BY ALL
)

SELECT * REPLACE (coalesce(disagreements, 0) AS disagreements)
FROM judged
FULL JOIN contradicted USING (nid_engine)
ORDER BY disagreements DESC NULLS LAST, nid_engine
