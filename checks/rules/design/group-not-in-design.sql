/*
id = "group-not-in-design"
title = "A group between designed ones is not in the design"
severity = "warning"
clause = "Design data"
scope = "journey"
needs = "design_periods"
explanation = """The train met the group between two groups of the design, but the edition of that day lacks it. A \
design covers only part of a journey, so these cannot be judged: a group before the first or after the last designed \
one, more than `most_in_a_row` together or over more than `longest_gap_m`, and a NID_C that the design lacks. Nor can \
what may be there for works: an unlinked group with a TSR or an order for a virtual balise cover, and a group with a \
cover's marker that linking did not announce."""
action = "Add the group to the design or remove it from the track. If a designed group is missing there, check its NID_BG."

[limits]
most_in_a_row = 3
longest_gap_m = 10000
*/
WITH gaps AS (
    SELECT unnest(range(ordinal - skipped, ordinal)) AS ordinal, ordinal - skipped - 1 AS before, nid_c, nid_bg
    FROM designed_steps
    WHERE skipped BETWEEN 1 AND $most_in_a_row AND run_m <= $longest_gap_m
),

strangers AS MATERIALIZED (
    SELECT
        m.record_id, m.linked, m.linking_record_id, m.ordinal, b.nid_c AS previous_nid_c, b.nid_bg AS previous_nid_bg,
        round(m.location_m - b.location_m) AS after_m, g.nid_c AS next_nid_c, g.nid_bg AS next_nid_bg
    FROM groups_met AS m
    JOIN gaps AS g ON g.ordinal = m.ordinal
    JOIN groups_met AS b ON b.ordinal = g.before
    WHERE m.entries = 0 AND m.edition IS NOT NULL
),

for_works AS (
    SELECT s.ordinal
    FROM strangers AS s
    JOIN balise_reads AS r ON r.passage_id = s.record_id
    JOIN packets AS p ON p.message_id = r.record_id
    WHERE (p.nid_packet IN (0, 200) AND s.linking_record_id IS NULL) OR (p.nid_packet IN (6, 65, 66, 141) AND NOT s.linked)
),

raised AS (
    FROM strangers ANTI JOIN for_works USING (ordinal)
)

SELECT
    m.record_id,
    CASE WHEN m.entries > 0 THEN false WHEN s.ordinal IS NOT NULL THEN true END AS failed,
    format('Group {}/{} is not in the design. It lies {:.0f} m after group {}/{}, before {}/{}',
        m.nid_c, m.nid_bg, after_m, previous_nid_c, previous_nid_bg, next_nid_c, next_nid_bg) AS summary,
    {edition: m.edition, previous_nid_c: previous_nid_c, previous_nid_bg: previous_nid_bg, after_m: after_m,
        next_nid_c: next_nid_c, next_nid_bg: next_nid_bg, linked: m.linked} AS evidence,
    m.nid_c, m.nid_bg
FROM groups_met AS m
LEFT JOIN raised AS s ON s.ordinal = m.ordinal
WHERE EXISTS (SELECT 1 FROM design_periods)
