/*
description = "For each record that adds to one of the on-board's stores, how many items that store then holds."

[columns]
given = "Items that this record adds."
held = "Items held after it. Those with no place on the axis are left out."
placed = "Everything given so far in this journey has a place."
*/
WITH arrivals AS (
    SELECT
        journey_id, store, sequence, record_id, min(received_m) AS received_m, min(system_version) AS system_version,
        count(*) AS given, bool_and(placed) AS placed
    FROM onboard_items
    GROUP BY journey_id, store, sequence, record_id
),

places AS (
    SELECT journey_id, store, received_m, min(sequence) AS sequence FROM arrivals GROUP BY ALL
),

-- Most items are replaced by the very next record, and need no search for the one at which they are left behind.
following AS (
    SELECT journey_id, store, sequence, lead(sequence) OVER (PARTITION BY journey_id, store ORDER BY sequence) AS next_sequence
    FROM arrivals
),

lasting AS (
    SELECT i.*
    FROM onboard_items AS i
    JOIN following AS f USING (journey_id, store, sequence)
    WHERE i.placed AND i.end_m > i.received_m AND coalesce(i.end_sequence > f.next_sequence, f.next_sequence IS NOT NULL)
),

changes AS (
    SELECT journey_id, store, sequence, count(*) AS fresh, 0 AS carried
    FROM onboard_items
    WHERE placed AND end_m > received_m AND coalesce(end_sequence > sequence, true)
    GROUP BY ALL
    UNION ALL
    SELECT f.journey_id, f.store, f.next_sequence, 0, 1
    FROM lasting AS i
    JOIN following AS f USING (journey_id, store, sequence)
    UNION ALL
    SELECT i.journey_id, i.store, least(i.end_sequence, p.sequence), 0, -1
    FROM lasting AS i
    ASOF LEFT JOIN places AS p ON p.journey_id = i.journey_id AND p.store = i.store AND p.received_m >= i.end_m
),

totals AS (
    SELECT
        journey_id, store, sequence,
        sum(fresh) + sum(sum(carried)) OVER (PARTITION BY journey_id, store ORDER BY sequence) AS held
    FROM changes
    WHERE sequence IS NOT NULL
    GROUP BY journey_id, store, sequence
)

SELECT
    journey_id, store, a.record_id, a.system_version, a.given, coalesce(t.held, 0)::INTEGER AS held,
    bool_and(a.placed) OVER (PARTITION BY journey_id, store ORDER BY sequence) AS placed
FROM arrivals AS a
LEFT JOIN totals AS t USING (journey_id, store, sequence)
