/*
id = "group-inconsistent"
title = "The telegrams of a balise group do not fit each other"
severity = "error"
clause = "SUBSET-026 3.16.2.4"
scope = "message"
explanation = """All telegrams of a passage must agree on N_TOTAL, lie within it by N_PIG, and have the same M_MCOUNT. \
A counter of 255 fits any other, and one of 254 fits none, even in a single balise. The counter of a default telegram \
is ignored where its duplicate stands in for it. A train rejects such a message, and usually brakes."""
action = "Compare the balises' headers. If it is rare, look for an aspect that changed under the train, or a faulty LEU."
*/
WITH headers AS (
    SELECT
        passage_id,
        count(DISTINCT n_total) > 1 AS sizes_differ,
        bool_or(n_pig > n_total) AS outside,
        coalesce(bool_or(m_mcount = 254) FILTER (NOT (duplicate AND by_default)), false) AS never_fits,
        count(DISTINCT m_mcount) FILTER (m_mcount <> 255 AND NOT (duplicate AND by_default)) > 1 AS counters_differ,
        list({n_pig: n_pig, n_total: n_total, m_mcount: m_mcount} ORDER BY n_pig, ordinal) AS telegrams
    FROM group_telegrams
    GROUP BY passage_id
),

faults AS (
    SELECT
        *,
        CASE
            WHEN sizes_differ THEN 'N_TOTAL' WHEN outside THEN 'N_PIG'
            WHEN never_fits THEN '254' WHEN counters_differ THEN 'M_MCOUNT'
        END AS fault
    FROM headers
)

SELECT
    g.last_message_id AS record_id,
    CASE WHEN f.fault IS NOT NULL THEN true WHEN g.complete THEN false END AS failed,
    CASE f.fault
        WHEN 'N_TOTAL' THEN 'The balises disagree on N_TOTAL: ' || array_to_string([t.n_total FOR t IN f.telegrams], ', ')
        WHEN 'N_PIG' THEN format('A balise has N_PIG = {} although N_TOTAL = {}', f.telegrams[-1].n_pig, g.balises - 1)
        WHEN '254' THEN 'A telegram has M_MCOUNT = 254, which never fits a message'
        ELSE 'The balises disagree on M_MCOUNT: ' || array_to_string([t.m_mcount FOR t IN f.telegrams], ', ')
    END AS summary,
    {telegrams: f.telegrams} AS evidence,
    f.fault AS content
FROM group_messages AS g
JOIN faults AS f USING (passage_id)
