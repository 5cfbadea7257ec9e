/*
description = """Each packet 136, once for each direction that it is valid for, and where its group lies on the axis. \
Linking tells the on-board that; without it, the later passage tells us."""
needs = "packet_136"

[columns]
until_position = "The next packet 136 for that direction."
default_q_dir = "The direction to follow for a packet valid in both, when the train's own is unknown."
*/
WITH named AS (
    SELECT
        m.message_id, i.position, m.journey_id, m.leg, m.sequence, m.distance_m,
        unnest(if(i.q_dir = 2, [0, 1], [i.q_dir])) AS q_dir, coalesce(i.nid_c, m.ref_nid_c, m.nid_c) AS nid_c, i.nid_bg
    FROM packet_136 AS i
    JOIN received_messages AS m USING (message_id)
),

announced AS (
    SELECT
        m.journey_id, m.leg, m.sequence, coalesce(l.nid_c, m.ref_nid_c) AS nid_c, l.nid_bg, l.direction,
        m.ref_location_m + l.offset_m AS location_m, m.ref_location_m AS basis_m
    FROM received_messages AS m
    JOIN packets AS p USING (message_id)
    JOIN linking_entries AS l USING (message_id, position)
    WHERE p.nid_packet = 5 AND p.q_dir IN (2, m.running_direction) AND NOT p.infill AND m.d_ref_m = 0
),

by_linking AS (
    SELECT
        i.message_id, i.position,
        arg_max({direction: a.direction, location_m: a.location_m, basis_m: a.basis_m}, a.sequence) AS place
    FROM named AS i
    JOIN announced AS a USING (journey_id, leg, nid_c, nid_bg)
    WHERE a.sequence <= i.sequence AND a.location_m >= i.distance_m - 50
    GROUP BY ALL
),

by_passage AS (
    SELECT
        i.message_id, i.position,
        arg_min({direction: g.direction, location_m: g.location_m, basis_m: g.location_m}, g.sequence) AS place
    FROM named AS i
    ANTI JOIN by_linking USING (message_id, position)
    JOIN group_references AS g USING (journey_id, leg, nid_c, nid_bg)
    WHERE g.sequence >= i.sequence
    GROUP BY ALL
),

directions AS (
    SELECT message_id, max(q_dir) AS default_q_dir FROM named GROUP BY message_id
),

successors AS (
    SELECT i.message_id, i.position, i.q_dir, min(n.position) AS until_position
    FROM named AS i
    JOIN named AS n ON n.message_id = i.message_id AND n.q_dir = i.q_dir AND n.position > i.position
    GROUP BY ALL
)

SELECT
    message_id, position, q_dir, default_q_dir, coalesce(until_position, 32767) AS until_position, nid_c, nid_bg,
    place.direction, place.location_m, place.basis_m
FROM named
JOIN directions USING (message_id)
LEFT JOIN successors USING (message_id, position, q_dir)
LEFT JOIN (SELECT * FROM by_linking UNION ALL SELECT * FROM by_passage) USING (message_id, position)
