/*
description = """The groups listed in each packet 5, with their distance from the packet's reference. \
nid_c is NULL while it is still the sender's (026 7.5.1.121)."""
*/
WITH entries AS (
    SELECT message_id, position, unnest(links) AS link, generate_subscripts(links, 1) AS entry FROM packet_5
)

SELECT
    message_id, position, entry, last_value(link.nid_c IGNORE NULLS) OVER packet AS nid_c, link.nid_bg AS nid_bg,
    link.q_linkorientation::TINYINT AS direction, link.q_locacc::DOUBLE AS accuracy_m, link.q_linkreaction AS reaction,
    sum(round(link.d_link_m::DOUBLE * 10)) OVER packet / 10 AS offset_m
FROM entries
WINDOW packet AS (PARTITION BY message_id, position ORDER BY entry ROWS UNBOUNDED PRECEDING)
-- From a group announced as unknown (16383) onwards, the distances await repositioning (026 3.4.4.2.2).
QUALIFY max(link.nid_bg) OVER packet < 16383
