/*
id = "driver-input-out-of-range"
title = "The train accepted a value outside the range for driver input"
severity = "warning"
clause = "SUBSET-040 4.4.3; SUBSET-026 A.3.11"
scope = "message"
explanation = """The train's data checks are not recorded, but an accepted value beyond the standard's range shows that \
they are too wide. The SR speed and distance always come from the driver. Train data may come from another source, so \
those findings are only information."""
action = "Check the ranges configured on that engine."

[limits]
speed_kmh = 600
sr_distance_m = 100000
lowest_brake_percentage = 10
highest_brake_percentage = 250
*/
WITH inputs (record_id, name, value, lowest, highest, unit, severity) AS (
    SELECT record_id, 'SR distance', d_sr, 0, $sr_distance_m, 'm', NULL FROM jru_25
    UNION ALL SELECT record_id, 'SR speed', v_sr, 0, $speed_kmh, 'km/h', NULL FROM jru_25
    UNION ALL SELECT record_id, 'maximum train speed', 5 * v_maxtrain, 0, $speed_kmh, 'km/h', 'info' FROM jru_2
    UNION ALL
    SELECT record_id, 'brake percentage', m_brake_percentage, $lowest_brake_percentage, $highest_brake_percentage, '%', 'info'
    FROM jru_2
)

SELECT
    record_id,
    value NOT BETWEEN lowest AND highest AS failed,
    format('The {} is {} {}; a driver may enter {} to {}', name, value, unit, lowest, highest) AS summary,
    {input: name, value: value, lowest: lowest, highest: highest} AS evidence,
    severity,
    name AS content,
    NULL AS nid_c -- The fault is the engine's, wherever it stood.
FROM inputs
WHERE value IS NOT NULL
