-- Each target for which trains were told to brake, placed against the last group before it that both periods know.
-- Only engines that were replayed in both periods count.
WITH journeys_replayed AS (
    SELECT DISTINCT journey_id FROM supervision_steps WHERE nid_engine IN (SELECT nid_engine FROM day_totals WHERE braking_points > 0)
),

passed AS MATERIALIZED (
    SELECT *, event_time >= $after_start AS later
    FROM route_groups
    SEMI JOIN journeys_replayed USING (journey_id)
    WHERE direction IS NOT NULL AND location_m IS NOT NULL
        AND event_time >= $before_start AND event_time < $after_end AND (event_time < $before_end OR event_time >= $after_start)
    QUALIFY min(later) OVER (PARTITION BY nid_engine) <> max(later) OVER (PARTITION BY nid_engine)
),

groups AS (
    SELECT
        nid_c, nid_bg, direction, count(*) FILTER (NOT later AND basis <> 'announced') AS passages_before,
        count(*) FILTER (later AND basis <> 'announced') AS passages_after
    FROM passed
    GROUP BY ALL
    HAVING min(later) <> max(later)
),

placed AS (
    SELECT
        g.nid_c, g.nid_bg, g.direction, p.target_kmh, g.later, p.nid_engine, p.mrsp_kmh, p.journey_id, p.leg, p.event_time,
        p.target_m - g.location_m AS target_m, p.indication_m - g.location_m AS indication_m
    FROM braking_points AS p
    ASOF JOIN (FROM passed SEMI JOIN groups USING (nid_c, nid_bg, direction)) AS g
        ON g.journey_id = p.journey_id AND g.leg = p.leg AND g.location_m <= p.target_m
    WHERE if(g.later, p.event_time >= $after_start AND p.event_time < $after_end, p.event_time >= $before_start AND p.event_time < $before_end)
)

SELECT
    nid_c, nid_bg, direction, target_kmh, passages_before, passages_after,
    list({
        later: later, nid_engine: nid_engine, mrsp_kmh: mrsp_kmh, journey_id: journey_id, leg: leg, time: event_time,
        target_m: target_m, indication_m: indication_m
    } ORDER BY target_m, event_time) AS points
FROM placed
JOIN groups USING (nid_c, nid_bg, direction)
GROUP BY ALL
ORDER BY nid_c, nid_bg, direction, target_kmh
