-- Each group along each leg, with its neighbours. A group is NID_C * 16384 + NID_BG.
-- The hour on either side only helps to place what happened within the period.
CREATE OR REPLACE TEMP TABLE line_steps AS
WITH met AS NOT MATERIALIZED (
    SELECT *, nid_c::INTEGER * 16384 + nid_bg AS here
    FROM route_groups
    WHERE event_time >= $near_since AND event_time < $near_until
        AND location_m IS NOT NULL AND nid_c IS NOT NULL AND nid_bg <> 16383
),

near AS (
    FROM met
    WHERE $groups::INTEGER[] IS NULL
        OR journey_id IN (SELECT journey_id FROM met WHERE here IN (SELECT unnest($groups::INTEGER[])))
    -- A group can be both read and reported, as the one at which a train turns back is.
    QUALIFY row_number() OVER (PARTITION BY journey_id, leg, here ORDER BY basis <> 'read', basis <> 'reported', event_time) = 1
        OR basis = 'read'
)

SELECT
    journey_id, leg, nid_engine, event_time, here, direction, location_m, basis,
    event_time >= $since AND event_time < $until AS within,
    lag(here) OVER run AS previous, lead(here) OVER run AS next, lead(direction) OVER run AS next_direction,
    lead(location_m) OVER run - location_m AS step_m
FROM near
WINDOW run AS (PARTITION BY journey_id, leg ORDER BY location_m, here)
