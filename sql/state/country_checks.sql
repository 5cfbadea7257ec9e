/*
description = """Each group whose NID_C was checked against the set in force (026 3.18.2.5), once for each of its three \
parts. A group known only as an LRBG counts too: outside the set, it shows that records are missing."""

[columns]
part = "1 for the main values, 2 for the braking values, 3 for those added in X = 2."
set_id = "The record that gave that part. NULL if none is known."
mismatch = "The set is not for the group's country. NULL if that cannot be told."
certain = "The train read and checked the group, so that a mismatch leads to the default values."
*/
WITH applied AS (
    SELECT *
    FROM (
        SELECT *, unnest([1, if(braking IS NULL, NULL, 2), if(added IS NULL, NULL, 3)]) AS part
        FROM national_value_sets
        WHERE from_sequence IS NOT NULL
    )
    WHERE part IS NOT NULL
    QUALIFY row_number() OVER (PARTITION BY nid_engine, part, from_sequence ORDER BY sequence DESC, position DESC) = 1
),

-- A telegram with a marker may lie under a virtual balise cover (026 3.15.9).
markers AS (
    SELECT passage_id FROM balise_reads WHERE record_id IN (SELECT message_id FROM packets WHERE nid_packet IN (0, 200))
),

-- A record recalled for a packet says nothing of the groups that the train met since.
groups AS (
    SELECT
        g.record_id, g.passage_id, g.journey_id, g.nid_engine, g.leg, g.sequence, g.event_time, g.nid_c, g.nid_bg,
        g.location_m, g.passage_id IS NOT NULL AND r.passage_id IS NULL AS certain
    FROM group_references AS g
    LEFT JOIN rejected_passages AS r USING (passage_id)
    ANTI JOIN markers AS m ON m.passage_id = g.passage_id
    WHERE r.certain IS NOT TRUE AND (
        g.record_id NOT IN (SELECT record_id FROM recalled_records)
        OR g.passage_id IN (SELECT record_id FROM recalled_records WHERE position IS NULL)
    )
),

-- The other two parts can differ from the main one only on a train that has met X = 1.
parts AS (
    SELECT *, 1 AS part FROM groups
    UNION ALL
    SELECT *, unnest([2, 3]) FROM groups WHERE nid_engine IN (SELECT nid_engine FROM applied WHERE added IS NULL)
        AND nid_engine IN (SELECT nid_engine FROM applied WHERE part > 1)
),

announced AS (
    SELECT journey_id, leg, whole_sequence, arg_max({countries: countries, from_m: target_m - tolerance_m}, (sequence, position)) AS next
    FROM national_value_sets
    WHERE NOT recalled
    GROUP BY ALL
)

SELECT
    g.*, s.record_id AS set_id, s.position AS set_position, s.from_sequence, s.countries,
    CASE
        WHEN s.doubtful OR s.countries IS NULL THEN NULL
        -- A set with no country is another rule's finding, and what the train makes of it is undefined.
        WHEN s.countries = [] THEN NULL
        WHEN g.nid_c IN s.countries THEN false
        -- The group that gives a set is not checked against it, nor one that odometry cannot tell from its border.
        WHEN s.whole_id = g.passage_id OR (g.passage_id IS NULL AND g.nid_c = s.nid_c) THEN false
        WHEN NOT s.recalled AND s.journey_id = g.journey_id AND s.leg = g.leg AND NOT s.immediate
            AND g.location_m <= s.target_m + s.tolerance_m THEN NULL
        WHEN g.part = 1 AND g.nid_c IN a.next.countries AND g.location_m >= a.next.from_m THEN NULL
        ELSE true
    END AS mismatch
FROM parts AS g
ASOF LEFT JOIN applied AS s ON s.nid_engine = g.nid_engine AND s.part = g.part AND s.from_sequence <= g.sequence
ASOF LEFT JOIN announced AS a ON a.journey_id = g.journey_id AND a.leg = g.leg AND a.whole_sequence <= g.sequence
