/*
id = "shunting-on-desk-opening"
title = "Opening a desk took the train from passive shunting to SH"
severity = "warning"
clause = "G79 5.1; SUBSET-026 4.4.20.1.8"
versions = "1.0-1.1"
scope = "journey"
needs = "mode_intervals WHERE mode = 'PS'"
explanation = """An engine hauled in PS goes to SH when a desk is opened, with no request and no authorisation, unless a \
group has given packet 135. An X = 1 line that refuses all shunting may have nothing to stop it. The operated version \
comes from the JRU's headers."""
action = "Add packet 135 where hauled engines enter the line. Waive it in yards, where this is intended."
*/
SELECT
    i.record_id, i.mode = 'SH' AND v.x = 1 AS failed,
    format('The train went from PS to SH while operating version {}', v.system_version) AS summary,
    {system_version: v.system_version} AS evidence
FROM mode_intervals AS i
ASOF LEFT JOIN version_intervals AS v ON v.journey_id = i.journey_id AND v.sequence <= i.sequence
WHERE i.previous_mode = 'PS'
UNION ALL
-- Going to SB starts a new journey, so that is where packet 135 shows its effect.
SELECT j.journey_id, false, NULL, NULL
FROM journey_order AS j
SEMI JOIN mode_intervals AS i ON i.journey_id = j.previous_id AND i.mode = 'PS' AND i.end_sequence IS NULL
WHERE j.first_mode = 'SB'
