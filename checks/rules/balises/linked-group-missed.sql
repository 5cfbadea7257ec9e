/*
id = "linked-group-missed"
title = "A group announced by linking was not read"
severity = "warning"
clause = "UIC 5.1; SUBSET-026 3.16.2.3"
scope = "journey"
explanation = """The train ran well past the place of an announced group, and neither recorded a telegram from it nor \
took it as its LRBG. A group that the on-board itself reports as a linking error counts at once. A stretch known only \
from the RBC's log, or a hole in the recording, cannot be judged."""
action = "See the view `blame`: many trains at one group point at the balises, one train at many groups at its antenna."
*/
-- A trip can stop the train before it is well past the place.
WITH reported AS (
    SELECT r.journey_id, r.sequence, e.record_id, e.nid_c, e.nid_errorbg AS nid_bg
    FROM jru_12 AS e
    JOIN axis_events AS r USING (record_id)
    WHERE e.m_error = 0
),

announced AS (
    SELECT *, NULL AS error_id FROM linking WHERE outcome = 'found'
    UNION ALL
    SELECT l.*, e.record_id
    FROM (FROM linking WHERE outcome <> 'found') AS l
    ASOF LEFT JOIN reported AS e
        ON e.journey_id = l.journey_id AND e.nid_c = l.nid_c AND e.nid_bg = l.nid_bg AND e.sequence > l.sequence
)

SELECT
    CASE WHEN outcome = 'missed' THEN outcome_record_id ELSE coalesce(error_id, passage_id, outcome_record_id, record_id) END AS record_id,
    CASE WHEN outcome = 'missed' OR error_id IS NOT NULL THEN true WHEN outcome = 'found' THEN false END AS failed,
    format('{} was announced {:.0f} m after group {}/{} but not read',
        if(nid_bg = 16383, 'A repositioning group', format('Group {}/{}', nid_c, nid_bg)), coalesce(linked_m, offset_m),
        coalesce(previous_nid_c, ref_nid_c), coalesce(previous_nid_bg, ref_nid_bg)) AS summary,
    {reaction: reaction, linking_record_id: announced.record_id, linked_m: linked_m, error_record_id: error_id} AS evidence,
    nid_c, if(nid_bg = 16383, coalesce(previous_nid_bg, ref_nid_bg), nid_bg) AS nid_bg,
    CASE WHEN announced.nid_bg = 16383 THEN 'repositioning' END AS content
FROM announced
WHERE outcome <> 'not reached' OR error_id IS NOT NULL
