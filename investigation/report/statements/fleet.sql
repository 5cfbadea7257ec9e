WITH service AS (
    SELECT
        count(DISTINCT nid_engine) AS trains, coalesce(sum(distance_m), 0) / 1000 AS km,
        min(started_at) FILTER (year(started_at) >= 2000) AS first, max(ended_at) AS last
    FROM journeys
),

open_problems AS (
    SELECT
        count(*) FILTER (severity = 'error') AS errors, count(*) FILTER (severity = 'warning') AS warnings,
        count(*) FILTER (severity = 'info') AS infos
    FROM judged_problems
    WHERE NOT waived
)

FROM service, open_problems, (SELECT count(*) AS records FROM records)
