-- Each group with the two read before it and the two after it, and all passages that had those neighbours.
-- A group is NID_C * 16384 + NID_BG. Where there is no neighbour, the metres are those run without reading one.
WITH legs AS (
    SELECT journey_id, first_leg, last_leg, distance_m AS journey_m
    FROM (SELECT journey_id, min(leg) AS first_leg, max(leg) AS last_leg FROM balise_passages GROUP BY journey_id)
    JOIN journeys USING (journey_id)
),

passages AS (
    SELECT
        *, nid_c::INTEGER * 16384 + nid_bg AS here, if(leg = first_leg, 0, distance_m) AS start_m,
        if(leg = last_leg, journey_m, distance_m) AS end_m
    FROM balise_passages
    JOIN legs USING (journey_id)
),

placed AS (
    SELECT
        here, event_time, passage_id,
        lag(here, 2) OVER run AS second_last, lag(here) OVER run AS last,
        lead(here) OVER run AS next, lead(here, 2) OVER run AS second_next,
        distance_m - coalesce(lag(distance_m) OVER run, start_m) AS behind_m,
        coalesce(lead(distance_m) OVER run, end_m) - distance_m AS ahead_m
    FROM passages
    WINDOW run AS (PARTITION BY journey_id, leg ORDER BY sequence)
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
