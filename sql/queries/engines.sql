/*
description = "The engines in the warehouse, and when each was recorded."
*/
SELECT
    nid_engine,
    min(started_at) FILTER (year(started_at) BETWEEN 2005 AND 2049) AS first_record,
    max(ended_at) FILTER (year(ended_at) BETWEEN 2005 AND 2049) AS last_record,
    count(*) AS journeys,
    round(sum(distance_m) / 1000, 1) AS km, sum(jru_records) AS jru_records, sum(rbc_records) AS rbc_records
FROM journeys
WHERE ended_at >= $since AND started_at < $until
GROUP BY nid_engine
ORDER BY nid_engine
