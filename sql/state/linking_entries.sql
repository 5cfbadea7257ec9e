/*
description = """The groups listed in each packet 5, with their distance from the packet's reference. \
nid_c is NULL while it is still the sender's (026 7.5.1.121)."""
needs = "packet_5"
*/
WITH entries AS (
    SELECT message_id, position, unnest(links) AS link, generate_subscripts(links, 1) AS entry FROM packet_5
),

-- Unnesting keeps a packet's entries together and in order, so these windows need no sort.
totals AS (
    SELECT
        *,
        floor(coalesce(link.d_link_m, 0) * 10 + 0.5) AS step_dm, sum(step_dm) OVER so_far AS total_dm,
        -- From a group announced as unknown (16383) onwards, the distances await repositioning (026 3.4.4.2.2).
        last_value(CASE WHEN link.nid_bg = 16383 OR link.d_link_m IS NULL THEN false WHEN entry = 1 THEN true END IGNORE NULLS)
            OVER so_far AS located,
        last_value(coalesce(link.nid_c, CASE WHEN entry = 1 THEN -1 END) IGNORE NULLS) OVER so_far AS country
    FROM entries
    WINDOW so_far AS (ROWS UNBOUNDED PRECEDING)
)

SELECT
    message_id, position, entry, nullif(country, -1)::SMALLINT AS nid_c, link.nid_bg AS nid_bg,
    link.q_linkorientation::TINYINT AS direction, link.q_locacc::DOUBLE AS accuracy_m, link.q_linkreaction AS reaction,
    (total_dm - last_value(CASE WHEN entry = 1 THEN total_dm - step_dm END IGNORE NULLS) OVER so_far) / 10 AS offset_m
FROM totals
WINDOW so_far AS (ROWS UNBOUNDED PRECEDING)
QUALIFY located
