-- For these groups and each neighbour, per period: how far apart trains found them, and whether the group's nominal
-- direction points away from the neighbour. A group is NID_C * 16384 + NID_BG.
WITH passages AS (
    SELECT *, nid_c::INTEGER * 16384 + nid_bg AS here FROM balise_passages
),

beside AS (
    SELECT
        here, event_time,
        unnest([
            {neighbour: lag(here) OVER run, gap_m: distance_m - lag(distance_m) OVER run, away: direction = 1},
            {neighbour: lead(here) OVER run, gap_m: lead(distance_m) OVER run - distance_m, away: direction = 0}
        ], recursive := true)
    FROM passages
    WINDOW run AS (PARTITION BY journey_id, leg ORDER BY sequence)
),

periods AS (
    SELECT here, neighbour, event_time >= $after_start AS later, median(abs(gap_m)) AS gap_m, mode(away) AS away
    FROM beside
    WHERE here IN (SELECT unnest($groups::INTEGER[])) AND neighbour <> here
        AND event_time >= $before_start AND event_time < $after_end
        AND (event_time < $before_end OR event_time >= $after_start)
    GROUP BY ALL
)

SELECT here, neighbour, new.gap_m AS gap_m, old.gap_m AS earlier_gap_m, old.away <> new.away AS turned
FROM (FROM periods WHERE later) AS new
LEFT JOIN (FROM periods WHERE NOT later) AS old USING (here, neighbour)
