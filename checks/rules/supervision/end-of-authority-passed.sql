/*
id = "end-of-authority-passed"
title = "The train passed its end of authority without an override"
severity = "warning"
clause = "SUBSET-026 3.13.10.2"
scope = "journey"
explanation = """In FS, OS or LS the train was tripped for it, or its min safe front end went beyond with no trip. A \
signal that trips the train counts if its MA ended within `signal_m` of there, and not if it went to stop in front of \
the train. A train that ran on far beyond and then took another MA had one that the recording lacks, and is not judged."""
action = "Treat it as a signal passed at danger: see `incident` for the speeds, the limits and the brakes before it."

[limits]
signal_m = 50
*/
WITH passings AS (
    SELECT record_id, journey_id, sequence, event_time, speed_kmh, eoa_m, lrbg_nid_c, lrbg_nid_bg, true AS tripped
    FROM brake_interventions
    WHERE tripped AND cause = 'end of authority' AND mode IN ('FS', 'OS', 'LS', 'AD')
        AND coalesce(eoa_m <= $signal_m, clause NOT LIKE '%4.6.3 [18]')
    UNION ALL
    SELECT record_id, journey_id, sequence, event_time, speed_kmh, eoa_m, lrbg_nid_c, lrbg_nid_bg, false FROM supervised_moments WHERE kind = 'passed'
),

-- A trip and its brake commands, or a passing and its late trip, are one event.
firsts AS (
    FROM passings AS p
    WHERE NOT EXISTS (
        FROM passings AS o
        WHERE o.journey_id = p.journey_id AND abs(epoch(o.event_time - p.event_time)) <= 10 AND (o.tripped, -o.sequence) > (p.tripped, -p.sequence)
    )
)

SELECT
    record_id, true AS failed,
    CASE
        WHEN NOT tripped THEN format('The train was {:.0f} m beyond the end of its last recorded MA at {:.0f} km/h, and was not tripped', -eoa_m, speed_kmh)
        WHEN eoa_m < 0 THEN format('The train was tripped {:.0f} m beyond its end of authority at {:.0f} km/h', -eoa_m, speed_kmh)
        ELSE format('The train was tripped at its end of authority at {:.0f} km/h', speed_kmh)
    END AS summary,
    {speed_kmh: speed_kmh, beyond_m: -eoa_m, tripped: tripped} AS evidence,
    if(tripped, 'tripped', 'not tripped') AS content, lrbg_nid_c AS nid_c, lrbg_nid_bg AS nid_bg
FROM firsts
UNION ALL BY NAME
SELECT journey_id AS record_id, CASE WHEN placed > 0 THEN false END AS failed FROM supervised_journeys WHERE authorised > 0
