-- Each group with the two read before it and the two after it, and all passages that had those neighbours.
-- A group is NID_C * 16384 + NID_BG. Where there is no neighbour, the metres are those run without reading one.
WITH passages AS (
    SELECT p.*, p.nid_c::INTEGER * 16384 + p.nid_bg AS here, j.distance_m AS journey_m
    FROM balise_passages AS p
    JOIN journeys AS j USING (journey_id)
),

placed AS (
    SELECT
        here, event_time, passage_id,
        lag(here, 2) OVER run AS second_last, lag(here) OVER run AS last,
        lead(here) OVER run AS next, lead(here, 2) OVER run AS second_next,
        distance_m - coalesce(lag(distance_m) OVER run, if(leg = min(leg) OVER journey, 0, distance_m)) AS behind_m,
        coalesce(lead(distance_m) OVER run, if(leg = max(leg) OVER journey, journey_m, distance_m)) - distance_m AS ahead_m
    FROM passages
    WINDOW journey AS (PARTITION BY journey_id), run AS (PARTITION BY journey_id, leg ORDER BY sequence)
)

SELECT
    here, last, second_last, next, second_next,
    list({
        time: epoch_us(event_time), passage: passage_id, record: passage_id,
        behind_m: coalesce(behind_m, 0)::BIGINT, ahead_m: coalesce(ahead_m, 0)::BIGINT
    }) AS sightings
FROM placed
WHERE event_time >= $before_start AND event_time < $after_end AND (event_time < $before_end OR event_time >= $after_start)
GROUP BY ALL
ORDER BY here, last, second_last, next, second_next
