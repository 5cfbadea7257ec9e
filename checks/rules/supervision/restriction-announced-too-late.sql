/*
id = "restriction-announced-too-late"
title = "New data put a train that was within its limits beyond an intervention limit at once"
severity = "warning"
clause = "SUBSET-026 3.13"
scope = "journey"
explanation = """Just before a shorter MA, a TSR or new track description, the train was below every limit of intervention. \
With it, the train was above one on every assumption, so no driver could have avoided the brake. An emergency stop and \
a signal's trip order are meant to do that, and do not count."""
action = "Give the restriction earlier: from a group further back, or with the MA that first reaches its place."
*/
SELECT
    other_id AS record_id, true AS failed,
    concat(
        format('New data put a train at {:.0f} km/h beyond its intervention limit of {:g} at the most', speed_kmh, high_kmh),
        CASE exceeded
            WHEN 'ceiling speed' THEN format(': the ceiling speed became {:.0f} at once', mrsp_kmh)
            ELSE format(': it had {:.0f} m to brake to {:.0f} km/h', greatest(target_m, 0), target_kmh)
        END
    ) AS summary,
    {speed_kmh: speed_kmh, limit_kmh: high_kmh, mrsp_kmh: mrsp_kmh, target_kmh: target_kmh, target_m: target_m, assumed: assumed} AS evidence,
    if(exceeded = 'ceiling speed', mrsp_kmh, target_kmh)::INTEGER AS content
FROM supervised_moments
WHERE kind = 'sudden'
UNION ALL BY NAME
SELECT journey_id AS record_id, CASE WHEN news_judged > 0 THEN false END AS failed FROM supervised_journeys WHERE news > 0
