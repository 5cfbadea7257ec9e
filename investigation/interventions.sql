-- Each time that ETCS stepped in, with all its brake commands. A trip can command both brakes, and a second brake
-- is part of the first if it follows from it, or comes soon after it for the same cause.
CREATE OR REPLACE TEMP VIEW interventions AS
WITH marked AS (
    SELECT
        *,
        coalesce(
            follows OR (
                brake <> lag(brake) OVER journey AND event_time - lag(event_time) OVER journey <= INTERVAL 12 SECOND
                AND tripped = lag(tripped) OVER journey AND (tripped OR cause = lag(cause) OVER journey)
            ),
            false
        ) AND coalesce(lag(speed_kmh) OVER journey > 0 OR lag(tripped) OVER journey, false) AS second
    FROM brake_interventions
    WHERE event_time >= getvariable('interventions_since') AND event_time < getvariable('interventions_until')
    WINDOW journey AS (PARTITION BY nid_engine, journey_id ORDER BY sequence, brake)
),

numbered AS (
    SELECT *, count(*) FILTER (NOT second) OVER (PARTITION BY nid_engine, journey_id ORDER BY sequence, brake) AS number
    FROM marked
)

SELECT
    * EXCLUDE (brake, follows, second, number),
    bool_or(brake = 'service') OVER whole AS service_brake, bool_or(brake = 'emergency') OVER whole AS emergency_brake
FROM numbered
WINDOW whole AS (PARTITION BY nid_engine, journey_id, number)
QUALIFY NOT second
