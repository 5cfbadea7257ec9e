/*
id = "radio-silence"
title = "No message reached the train within T_NVCONTACT"
severity = "warning"
clause = "UIC 4.3; SUBSET-026 3.16.3.4"
scope = "journey"
needs = "radio_supervision"
explanation = """In FS, OS or LS in level 2 or 3, the train got no message from an RBC for longer than the national value \
in force allows. Time within an announced radio hole does not count. The place is the LRBG when the silence began. \
It cannot be judged while the national values are unknown, or across a hole in the recording."""
action = "See the view `blame`: many trains at one place point at the radio coverage, one train at many places at its radio."
*/
WITH eventful AS (
    SELECT s.record_id
    FROM radio_supervision AS s
    SEMI JOIN radio_gaps AS g
        ON g.journey_id = s.journey_id AND g.sequence BETWEEN s.sequence AND s.end_sequence AND g.exceeded IS NOT FALSE
),

supervised AS (
    SELECT s.record_id, bool_or(v.basis <> 'unknown') AS known
    FROM radio_supervision AS s
    JOIN national_values AS v ON v.journey_id = s.journey_id AND v.sequence <= s.end_sequence AND v.ended_at >= s.started_at
    WHERE s.record_id NOT IN (SELECT record_id FROM eventful)
    GROUP BY ALL
)

SELECT
    record_id, exceeded AS failed,
    format('No message from the RBC for {:.0f} s{}{}', silent_s, coalesce(', with T_NVCONTACT ' || t_nvcontact_s || ' s', ''),
        if(tripped, '; the train was tripped', '')) AS summary,
    {
        silent_s: silent_s, t_nvcontact_s: t_nvcontact_s, ended_at: ended_at, run_m: round(end_m - start_m),
        radio_hole: radio_hole, tripped: tripped, reported: reported, source: source, nid_c: radio_gaps.nid_c, nid_rbc: radio_gaps.nid_rbc
    } AS evidence,
    coalesce(lrbg_nid_c, radio_gaps.nid_c) AS nid_c, lrbg_nid_bg AS nid_bg,
    -- A finding has one NID_C, so an RBC of another region is named in the evidence alone.
    CASE WHEN coalesce(lrbg_nid_c = radio_gaps.nid_c, true) THEN radio_gaps.nid_rbc END AS nid_rbc
FROM radio_gaps
WHERE exceeded IS NOT FALSE
UNION ALL
SELECT record_id, CASE WHEN known THEN false END, NULL, NULL, NULL, NULL, NULL FROM supervised
