/*
id = "telegram-differs-from-design"
title = "A balise sent a telegram that is not the designed one"
severity = "warning"
clause = "Design data"
scope = "journey"
needs = "design_periods"
explanation = """The telegram is held against each one that the edition of its day gives the balise, variable by \
variable, and the finding is about the nearest. M_MCOUNT, L_PACKET, the order of packets and the filler do not count, \
nor do the variables in `ignored`, such as `["NID_RADIO"]`. It cannot be judged if the design has no telegram for the \
balise, if either cannot be decoded, or if the group is switchable and the design gives each balise only one."""
action = "Program the balise again, or import the edition that it was programmed from."

[limits]
ignored = []
*/
WITH compared AS (
    SELECT
        exemplar_id, exemplar_ids, edition, nid_c, sound, open,
        list_filter(differences, lambda d: d.variable IS NULL
            OR NOT list_contains(list_transform($ignored::VARCHAR[], lambda name: upper(name)), d.variable)) AS counted
    FROM telegram_differences
),

nearest AS (
    SELECT
        exemplar_id, edition, nid_c, any_value(exemplar_ids) AS exemplar_ids,
        CASE WHEN min(len(counted)) = 0 THEN false WHEN bool_and(sound AND NOT open) THEN true END AS failed,
        min((len(counted), counted))[2] AS differences
    FROM compared
    GROUP BY exemplar_id, edition, nid_c
),

verdicts AS (
    SELECT unnest(exemplar_ids) AS exemplar_id, edition, valid_from, valid_until, failed, differences
    FROM nearest
    JOIN design_periods USING (edition, nid_c)
),

judged AS (
    SELECT r.record_id, r.nid_c, r.nid_bg, r.n_pig, v.edition, v.failed, v.differences, v.differences[1] AS d
    FROM balise_reads AS r
    JOIN message_occurrences AS o ON o.message_id = r.record_id
    LEFT JOIN verdicts AS v ON v.exemplar_id = o.exemplar_id AND r.event_time >= v.valid_from AND r.event_time < v.valid_until
)

SELECT
    record_id,
    failed,
    format('Balise {} of group {}/{} {}{}', n_pig, nid_c, nid_bg,
        CASE
            WHEN d.variable IS NOT NULL THEN format('has {} = {} in {}, where the design has {}', d.variable,
                coalesce(d.read, 'nothing'), coalesce('packet ' || d.nid_packet, 'its header'), coalesce(d.designed, 'nothing'))
            WHEN d.read IS NULL THEN format('lacks a packet {} that the design has', d.nid_packet)
            ELSE format('has a packet {} that the design lacks', d.nid_packet)
        END,
        if(len(differences) > 1, format(' ({} differences in all)', len(differences)), '')) AS summary,
    {edition: edition, n_pig: n_pig, differences: differences} AS evidence,
    nid_c, nid_bg,
    -- Without N_PIG, so that the same mistake in each balise of a group is one problem.
    to_json(list_transform(differences, lambda d: [d.nid_packet::VARCHAR, d.variable, split_part(d.read, ' ', 1)])) AS content
FROM judged
WHERE EXISTS (SELECT 1 FROM design_periods)
