/*
id = "too-many-iterations"
title = "A packet has more iterations than allowed"
severity = "error"
clause = "SUBSET-040 4.3.2.1.1 a-d, f, g, i, k-m, o, p, s, t; 6.3.1.1"
scope = "message"
explanation = """Each limit is the highest N_ITER allowed, so an element that stands before N_ITER is not counted. The \
finding names the letter. Issue 4.0.0 of SUBSET-040 raises p and s for version 3 only (its 6.3.1.2 and 6.3.1.3)."""
action = "Merge neighbouring elements, or send the rest from a later group or in a later message."

[limits]
ma_sections = 5
listed_balise_groups = 15
mode_profile_sections = 2
speed_changes = 31
gradient_changes = 31
report_locations = 15
linked_groups = 29
big_metal_masses = 4
track_conditions = 19
route_suitability_data = 2
axle_load_segments = 14
axle_load_values = 3
axle_load_values_in_version_3 = 13
braking_distance_restrictions = 2
braking_distance_restrictions_in_version_3 = 5
station_platforms = 4
*/
WITH limits (letter, counts, most, most_in_version_3) AS (
    VALUES
    ('a', 'MA sections', $ma_sections, NULL),
    ('b', 'listed balise groups', $listed_balise_groups, NULL),
    ('c', 'mode profile sections', $mode_profile_sections, NULL),
    ('d', 'changes of speed', $speed_changes, NULL),
    ('f', 'changes of gradient', $gradient_changes, NULL),
    ('g', 'locations for position reports', $report_locations, NULL),
    ('i', 'linked balise groups', $linked_groups, NULL),
    ('k', 'big metal masses', $big_metal_masses, NULL),
    ('l', 'track conditions', $track_conditions, NULL),
    ('m', 'route suitability data', $route_suitability_data, NULL),
    ('o', 'axle load segments', $axle_load_segments, NULL),
    ('p', 'axle load values in a segment', $axle_load_values, $axle_load_values_in_version_3),
    ('s', 'braking distance restrictions', $braking_distance_restrictions, $braking_distance_restrictions_in_version_3),
    ('t', 'station platforms', $station_platforms, NULL)
),

counters AS (
    SELECT message_id, position, 'a' AS letter, n_iter FROM packet_12
    UNION ALL SELECT message_id, position, 'a', n_iter FROM packet_15
    UNION ALL SELECT message_id, position, 'b', n_iter FROM packet_49
    UNION ALL SELECT message_id, position, 'b', n_iter FROM packet_63
    UNION ALL SELECT message_id, position, 'c', n_iter FROM packet_80
    UNION ALL SELECT message_id, position, 'd', n_iter FROM packet_27
    UNION ALL SELECT message_id, position, 'f', n_iter FROM packet_21
    UNION ALL SELECT message_id, position, 'g', n_iter FROM packet_58
    UNION ALL SELECT message_id, position, 'i', n_iter FROM packet_5
    UNION ALL SELECT message_id, position, 'k', n_iter FROM packet_67
    UNION ALL SELECT message_id, position, 'l', n_iter FROM packet_68
    UNION ALL SELECT message_id, position, 'l', n_iter FROM packet_206
    UNION ALL SELECT message_id, position, 'm', n_iter FROM packet_70
    UNION ALL SELECT message_id, position, 'm', n_iter FROM packet_207
    UNION ALL SELECT message_id, position, 'o', n_iter FROM packet_51
    UNION ALL SELECT message_id, position, 'p', list_max([s.n_iter FOR s IN segments]) FROM packet_51
    UNION ALL SELECT message_id, position, 's', n_iter FROM packet_52
    UNION ALL SELECT message_id, position, 't', n_iter FROM packet_69
),

limited AS (
    SELECT
        p.*, c.n_iter, l.letter, l.counts, l.most_in_version_3,
        if(p.language >= 48, coalesce(l.most_in_version_3, l.most), l.most) AS most
    FROM trackside_packets AS p
    JOIN counters AS c USING (message_id, position)
    JOIN limits AS l USING (letter)
    WHERE c.n_iter IS NOT NULL
)

SELECT
    p.message_id AS record_id,
    p.position,
    CASE
        -- A message whose version is a guess may be one of version 3.
        WHEN p.judged_as = 0 AND p.n_iter > p.most AND p.n_iter <= p.most_in_version_3 THEN NULL
        WHEN p.sound THEN p.n_iter > p.most
    END AS failed,
    format(
        'Packet {} has N_ITER = {} for its {}; rule {}) allows {}', p.nid_packet, p.n_iter, p.counts, p.letter, p.most
    ) AS summary,
    {packet: packet_at(p), letter: p.letter, n_iter: p.n_iter, 'limit': p.most} AS evidence,
    'SUBSET-040 4.3.2.1.1 ' || p.letter || if(p.letter = 'c' AND p.language < 32, ', 6.3.1.1', '') AS clause,
    p.nid_packet || p.letter AS content
FROM limited AS p
