/*
id = "intervention-missing"
title = "The train was beyond an intervention limit, and no brake command was recorded"
severity = "warning"
clause = "SUBSET-026 3.13.10"
scope = "journey"
explanation = """The speed was above the limit at which the on-board must brake, even with everything that the recording \
does not show at its most favourable. Either brake counts. The recording must go on for `recorded_s`, and a command \
that comes over `late_s` after the first such record is too late."""
action = "See the limits in `incident`. If the recording is whole, report it to the on-board's supplier at once."

[limits]
recorded_s = 3
late_s = 10
*/
WITH beyond AS (
    SELECT m.*, epoch(m.other_at - m.event_time) AS waited_s, epoch(r.ended_at - m.event_time) >= $recorded_s AS recorded
    FROM (FROM supervised_moments WHERE kind = 'beyond') AS m
    ASOF JOIN recorded_stretches AS r ON r.nid_engine = m.nid_engine AND r.sequence <= m.sequence
)

SELECT
    record_id, CASE WHEN waited_s IS NOT NULL THEN waited_s > $late_s WHEN recorded THEN true END AS failed,
    concat(
        format('{:.0f} km/h in {}, where the brake must come above {:g} at the most ', speed_kmh, mode, high_kmh),
        CASE exceeded
            WHEN 'ceiling speed' THEN format('(ceiling speed {:.0f})', mrsp_kmh)
            WHEN 'release speed' THEN '(release speed)'
            ELSE format('({:.0f} m before a target of {:.0f} km/h)', target_m, target_kmh)
        END,
        coalesce(format('; it came {:.0f} s later', waited_s), '; none was commanded')
    ) AS summary,
    {exceeded: exceeded, speed_kmh: speed_kmh, limit_kmh: high_kmh, mrsp_kmh: mrsp_kmh, target_kmh: target_kmh, target_m: target_m, assumed: assumed} AS evidence,
    exceeded AS content, lrbg_nid_c AS nid_c, lrbg_nid_bg AS nid_bg
FROM beyond
UNION ALL BY NAME
SELECT journey_id AS record_id, CASE WHEN bounded > 0 THEN false END AS failed FROM supervised_journeys WHERE moving > 0
