/*
id = "intervention-unexplained"
title = "The on-board braked a moving train, and nothing explains it"
severity = "warning"
clause = "SUBSET-026 3.13.10, 3.14"
scope = "journey"
needs = "brake_interventions WHERE speed_kmh > 0"
explanation = """The recording has the train data, the national values, the MA and the track description. The speed was \
below every limit even with what it does not show at its worst, and it shows no other reason to brake or to trip."""
action = "Ask the on-board's supplier for its own log of this moment: a fault in odometry or in the brake interface is not recorded."
*/
SELECT
    record_id, CASE WHEN cause <> 'unknown' THEN cause = 'unexplained' END AS failed,
    format('{}: {}', if(tripped, 'A trip', if(brake = 'service', 'A service brake', 'An emergency brake')), summary) AS summary,
    {brake: brake, tripped: tripped, speed_kmh: speed_kmh, mode: mode, eoa_m: eoa_m, assumed: assumed} AS evidence,
    brake AS content, lrbg_nid_c AS nid_c, lrbg_nid_bg AS nid_bg
FROM brake_interventions
WHERE speed_kmh > 0 AND NOT follows
