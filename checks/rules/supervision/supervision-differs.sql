/*
id = "supervision-differs"
title = "The on-board showed a permitted speed or a target that the replay does not allow"
severity = "warning"
clause = "SUBSET-026 3.13"
scope = "journey"
explanation = """Message 20 lies outside the whole range that the replay finds, by more than 3 km/h, or 15 m and a second's \
run. A value that is too low counts only where the recording has all that could make it so. Messages within 2 s of \
new data are not compared, and of those that differ in a row only the first is raised."""
action = "Compare the two in `incident`. Check the train data, and any values given in trackrecord.toml, before you suspect the on-board."
*/
SELECT
    record_id, true AS failed,
    CASE variable
        WHEN 'V_TARGET' THEN format('The on-board showed a target of {:.0f} km/h, and the replay has none at that speed', shown)
        ELSE format(
            'The on-board showed {}, where the replay allows {} {:.0f}',
            if(variable = 'V_PERM', format('a permitted speed of {:.0f} km/h', shown), format('{:.0f} m to a target of {:.0f} km/h', shown, target_kmh)),
            if(shown > high_kmh, 'at most', 'no less than'), if(shown > high_kmh, ceil(high_kmh), floor(low_kmh))
        )
    END AS summary,
    {variable: variable, shown: shown, least: low_kmh, most: high_kmh, speed_kmh: speed_kmh, mode: mode, assumed: assumed} AS evidence,
    variable AS content, lrbg_nid_c AS nid_c, lrbg_nid_bg AS nid_bg
FROM supervised_moments
WHERE kind = 'differs'
UNION ALL BY NAME
SELECT journey_id AS record_id, CASE WHEN compared > 0 THEN false END AS failed FROM supervised_journeys WHERE displays > 0
