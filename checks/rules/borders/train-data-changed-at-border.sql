/*
id = "train-data-changed-at-border"
title = "Train data was changed at a border"
severity = "info"
clause = "G76 4.2, 5.2"
scope = "journey"
needs = "border_crossings"
explanation = """Near a border, the maximum speed, axle load, brake percentage or category of the train was changed while \
its length stayed the same. These should follow from the vehicles, so a change suggests that the two sides define them \
differently, which costs every train a stop."""
action = "Agree on one definition, or on values that suit both sides."

[limits]
within_m = 2000
*/
WITH entries AS (
    SELECT d.*, j.previous_id, j.previous_m, lag(d) OVER (PARTITION BY d.nid_engine ORDER BY d.sequence) AS old
    FROM train_data AS d
    JOIN journey_order AS j USING (journey_id)
),

-- Closing the desk at the border starts a new journey, whose axis begins where the last one ended.
borders AS (
    SELECT e.record_id, arg_min(b.record_id, (abs(b.distance_m - e.at_m), b.sequence)) AS border_id
    FROM (
        SELECT record_id, journey_id, distance_m AS at_m FROM entries
        UNION ALL SELECT record_id, previous_id, previous_m + distance_m FROM entries
    ) AS e
    JOIN border_crossings AS b ON b.journey_id = e.journey_id AND abs(b.distance_m - e.at_m) <= $within_m
    GROUP BY ALL
),

compared AS (
    SELECT
        record_id, border_id, old.record_id AS old_id, old.journey_id IN (journey_id, previous_id) AS known,
        l_train_m = old.l_train_m AS same_train,
        list_filter([
            ('V_MAXTRAIN', old.v_maxtrain_kmh, v_maxtrain_kmh),
            ('axle load', old.axle_load_t, axle_load_t),
            ('M_AXLELOADCAT', old.m_axleloadcat, m_axleloadcat),
            ('brake percentage', old.m_brake_percentage, m_brake_percentage),
            ('NC_CDTRAIN', old.nc_cdtrain, nc_cdtrain),
            ('NC_TRAIN', old.nc_train, nc_train)
        ]::STRUCT(name VARCHAR, before DOUBLE, after DOUBLE)[], lambda e: e.before <> e.after) AS changes
    FROM entries
    JOIN borders USING (record_id)
)

SELECT
    c.record_id, CASE WHEN known THEN same_train AND len(changes) > 0 END AS failed,
    'Changed at the border: ' || array_to_string([format('{} {:g} to {:g}', e.name, e.before, e.after) FOR e IN changes], ', ')
        AS summary,
    {changes: changes, previous_record_id: old_id, border_record_id: border_id} AS evidence,
    array_to_string([e.name FOR e IN changes], ' ') AS content
FROM compared AS c
