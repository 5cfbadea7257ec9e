-- What rules of scope `design` read, from the tables of decoders/files/design/model.py.

CREATE TABLE design_features AS FROM given_features;

CREATE TABLE design_telegrams AS FROM given_telegrams;

CREATE TABLE design_packets AS
SELECT t.record_id, t.group_number, t.nid_c, t.nid_bg, t.n_pig, p.position, p.nid_packet, p.q_dir, p.infill
FROM given_packets AS p
JOIN given_telegrams AS t ON t.record_id = p.record_id;

CREATE TABLE design_groups AS
SELECT g.* REPLACE (coalesce(g.linked, t.linked) AS linked)
FROM given_groups AS g
LEFT JOIN (SELECT group_number, bool_or(q_link = 1) AS linked FROM given_telegrams GROUP BY ALL) AS t USING (group_number);

-- A group that lists no balise has at least N_PIG 0, at its own place (SUBSET-040 3.3.1.3), and those with a telegram.
CREATE TABLE design_balises AS
WITH implied AS (
    SELECT group_number, 0 AS n_pig FROM design_groups
    UNION
    SELECT group_number, unnest(range(least(balises, 8))) FROM design_groups WHERE balises IS NOT NULL
    UNION
    SELECT group_number, n_pig FROM given_telegrams
),

known AS (
    SELECT record_id, group_number, n_pig, switchable, reduced_size, edge, edge_m, gap_m FROM given_balises
    UNION ALL BY NAME
    SELECT * FROM implied ANTI JOIN given_balises USING (group_number)
),

chained AS (
    SELECT
        *,
        if(count(gap_m) FILTER (n_pig > 0) OVER earlier = n_pig, coalesce(sum(gap_m) FILTER (n_pig > 0) OVER earlier, 0), NULL)
            AS from_first_m
    FROM known
    WINDOW earlier AS (PARTITION BY group_number ORDER BY n_pig)
),

placed AS (
    SELECT
        coalesce(b.record_id, g.record_id) AS record_id, g.group_number, g.nid_c, g.nid_bg, b.n_pig::SMALLINT AS n_pig,
        coalesce(b.switchable, if(g.balises = 1 OR NOT g.switchable, g.switchable, NULL)) AS switchable,
        b.reduced_size,
        if(b.edge_m IS NULL, g.edge, b.edge) AS edge,
        coalesce(
            b.edge_m,
            g.edge_m + b.from_first_m * CASE WHEN b.n_pig = 0 OR g.edge_direction = 'up' THEN 1 WHEN g.edge_direction = 'down' THEN -1 END
        ) AS edge_m,
        b.gap_m,
        row_number() OVER () AS balise
    FROM chained AS b
    JOIN design_groups AS g USING (group_number)
),

-- A speed without an end holds until the next for that direction, or to the end of its edge.
speeds AS (
    SELECT
        edge, value,
        if(until_m IS NULL AND way = 'down', lag(edge_m, 1, '-infinity') OVER along, edge_m) AS low_m,
        coalesce(until_m, if(way = 'up', lead(edge_m, 1, 'infinity') OVER along, edge_m)) AS high_m
    FROM design_features
    JOIN (VALUES ('up'), ('down')) AS ways (way) ON coalesce(edge_direction = way, until_m IS NOT NULL)
    WHERE kind = 'speed' AND edge_m IS NOT NULL
    WINDOW along AS (PARTITION BY edge, way ORDER BY edge_m)
),

fastest AS (
    SELECT b.balise, max(s.value) AS speed_kmh
    FROM placed AS b
    JOIN speeds AS s ON s.edge = b.edge AND b.edge_m BETWEEN s.low_m AND s.high_m
    GROUP BY ALL
),

-- A radius of 0 is straight track. So is what lies between the curves listed for an edge.
curves AS (
    SELECT
        b.balise, f.kind,
        min(if(b.edge_m BETWEEN f.edge_m AND f.until_m AND f.value <> 0, abs(f.value), 'infinity')) AS radius_m,
        bool_or(f.until_m IS NULL OR (f.value IS NULL AND b.edge_m BETWEEN f.edge_m AND f.until_m)) AS vague
    FROM placed AS b
    JOIN design_features AS f ON f.edge = b.edge AND f.kind IN ('horizontal curve', 'vertical curve')
    WHERE b.edge_m IS NOT NULL
    GROUP BY ALL
    HAVING isfinite(radius_m) OR NOT vague
)

SELECT b.* EXCLUDE (balise), s.speed_kmh, h.radius_m AS horizontal_radius_m, v.radius_m AS vertical_radius_m
FROM placed AS b
LEFT JOIN fastest AS s USING (balise)
LEFT JOIN curves AS h ON h.balise = b.balise AND h.kind = 'horizontal curve'
LEFT JOIN curves AS v ON v.balise = b.balise AND v.kind = 'vertical curve';

-- Each balise that may be switchable, for each direction in which it may give a level 1 MA.
-- `level_1` is true where its group sends packet 12 for that direction, and NULL where the telegrams are not given.
CREATE TABLE design_signal_balises AS
WITH authorities AS (
    SELECT DISTINCT group_number, nominal
    FROM design_packets
    JOIN (VALUES (true), (false)) AS ways (nominal) ON q_dir IN (nominal::INTEGER, 2)
    WHERE nid_packet = 12 AND NOT infill
),

directed AS (
    SELECT
        b.*, w.way, if(w.way = 'up', 1, -1) AS sign,
        CASE
            WHEN a.group_number IS NOT NULL THEN true
            WHEN (b.group_number, b.n_pig) IN (SELECT (group_number, n_pig) FROM design_telegrams)
                AND (g.edge_direction IS NOT NULL OR b.group_number NOT IN (SELECT group_number FROM authorities))
                THEN false
        END AS level_1
    FROM design_balises AS b
    JOIN design_groups AS g USING (group_number)
    CROSS JOIN (VALUES ('up'), ('down')) AS w (way)
    LEFT JOIN authorities AS a ON a.group_number = b.group_number AND a.nominal = (g.edge_direction = w.way)
    WHERE b.switchable IS NOT FALSE
),

nearest AS (
    SELECT b.record_id, b.n_pig, b.way, arg_min(s.edge_m, abs(s.edge_m - b.edge_m)) AS signal_m
    FROM directed AS b
    JOIN design_features AS s ON s.kind = 'signal' AND s.edge = b.edge AND s.edge_direction = b.way
    GROUP BY ALL
)

SELECT record_id, group_number, nid_c, nid_bg, n_pig, switchable, edge, edge_m, way, sign, level_1, signal_m
FROM directed
LEFT JOIN nearest USING (record_id, n_pig, way)
WHERE level_1 IS NOT FALSE;
