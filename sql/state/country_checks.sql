/*
description = """Each group whose NID_C was checked against the set in force (026 3.18.2.5), once for each of its three \
parts. A group known only as an LRBG counts too: outside the set, it shows that records are missing."""

[columns]
part = "1 for the main values, 2 for the braking values, 3 for those added in X = 2."
set_number = "The set that gave that part. NULL if none is known."
mismatch = "The set is not for the group's country. NULL if that cannot be told."
certain = "The train read and checked the group, so that a mismatch leads to the default values."
*/
WITH applied AS (
    SELECT nid_engine, part, from_sequence, max(set_number) AS set_number
    FROM (
        SELECT
            nid_engine, from_sequence, set_number,
            unnest([1, CASE WHEN braking IS NOT NULL THEN 2 END, CASE WHEN added IS NOT NULL THEN 3 END]) AS part
        FROM national_value_sets
    )
    WHERE part IS NOT NULL AND from_sequence IS NOT NULL
    GROUP BY ALL
),

-- The other two parts can differ from the main one only on a train that has met X = 1.
parts AS (
    SELECT DISTINCT nid_engine, 1 AS part FROM journeys
    UNION
    SELECT nid_engine, part FROM applied WHERE nid_engine IN (SELECT nid_engine FROM national_value_sets WHERE added IS NULL)
),

-- Each journey meets few sets, so they are laid along it once. Before the first, there is none.
holding AS (
    SELECT
        j.journey_id AS held_in, a.*, s.whole_id, s.recalled, s.doubtful, s.countries, s.nid_c AS sender_nid_c,
        CASE WHEN NOT s.recalled AND s.journey_id = j.journey_id AND NOT s.immediate THEN s.target_m + s.tolerance_m END AS unsure_until_m,
        s.leg AS given_in_leg
    FROM (
        SELECT *, lead(from_sequence, 1, 9223372036854775807) OVER (PARTITION BY nid_engine, part ORDER BY from_sequence) AS until_sequence
        FROM (FROM applied SEMI JOIN parts USING (nid_engine, part) UNION ALL SELECT *, -1, NULL FROM parts)
    ) AS a
    JOIN journeys AS j ON j.nid_engine = a.nid_engine AND j.last_sequence >= a.from_sequence AND j.first_sequence < a.until_sequence
    LEFT JOIN national_value_sets AS s USING (set_number)
),

-- A record recalled for a packet says nothing of the groups that the train met since.
groups AS (
    SELECT
        g.record_id, g.passage_id, g.journey_id, g.nid_engine, g.leg, g.sequence, g.event_time, g.nid_c, g.nid_bg,
        g.location_m, g.passage_id IS NOT NULL AND NOT g.unsure AS certain
    FROM group_references AS g
    WHERE NOT g.rejected AND NOT g.covered AND (
        g.record_id NOT IN (SELECT record_id FROM recalled_records)
        OR g.passage_id IN (SELECT record_id FROM recalled_records WHERE position IS NULL)
    )
),

compared AS (
    SELECT
        g.*, s.part, s.set_number, s.whole_id = g.passage_id AND NOT s.recalled AS gave,
        CASE
            -- What the train makes of a set with no country is undefined (040 6.2.1.5).
            WHEN s.doubtful OR coalesce(len(s.countries), 0) = 0 THEN NULL
            WHEN g.nid_c IN s.countries OR (g.passage_id IS NULL AND g.nid_c = s.sender_nid_c) THEN false
            -- Odometry cannot tell on which side of a set's starting place a group close to it lies.
            WHEN s.given_in_leg = g.leg AND g.location_m <= s.unsure_until_m THEN NULL
            ELSE true
        END AS outside
    FROM groups AS g
    JOIN holding AS s ON s.held_in = g.journey_id AND g.sequence >= s.from_sequence AND g.sequence < s.until_sequence
),

announced AS (
    SELECT journey_id, leg, whole_sequence, max(set_number) AS set_number FROM national_value_sets WHERE NOT recalled GROUP BY ALL
),

early AS (
    SELECT c.record_id
    FROM (SELECT * FROM compared WHERE outside AND part = 1) AS c
    ASOF JOIN announced AS a ON a.journey_id = c.journey_id AND a.leg = c.leg AND a.whole_sequence <= c.sequence
    JOIN national_value_sets AS s ON s.set_number = a.set_number
    WHERE c.nid_c IN s.countries AND c.location_m >= s.target_m - s.tolerance_m
),

-- The standard leaves open whether a group is checked before or after the set that it gives, so it must fail both.
givers AS (
    SELECT
        c.record_id, c.part,
        NOT lag(c.outside) OVER journey AND NOT list_contains(lag(s.countries) OVER journey, c.nid_c) AS outside_before
    FROM compared AS c
    LEFT JOIN national_value_sets AS s USING (set_number)
    WHERE c.journey_id IN (SELECT journey_id FROM compared WHERE gave AND outside)
    WINDOW journey AS (PARTITION BY c.journey_id, c.part ORDER BY c.sequence, c.passage_id)
    QUALIFY c.gave AND c.outside
)

SELECT
    c.* EXCLUDE (leg, gave, outside),
    CASE
        WHEN g.record_id IS NOT NULL THEN g.outside_before IS TRUE
        WHEN NOT (c.part = 1 AND c.outside AND c.record_id IN (SELECT record_id FROM early)) THEN c.outside
    END AS mismatch
FROM compared AS c
LEFT JOIN givers AS g ON g.record_id = c.record_id AND g.part = c.part AND c.gave
