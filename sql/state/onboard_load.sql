/*
description = """For each record that adds to one of the on-board's stores, how many items that store can then hold at \
most. Only where this is too many need onboard_items or onboard_singles be counted."""
view = true

[columns]
given = "Items that this record adds."
most = "Items given since a packet last replaced everything ahead of the train."
listed = "The items are in onboard_items."
placed = "The place of each of those is known."
*/
WITH singles AS (
    SELECT journey_id, store, record_id, sequence, min(received_m) AS received_m, count(*) AS given, bool_and(end_m IS NOT NULL) AS placed
    FROM onboard_singles
    GROUP BY journey_id, store, record_id, sequence
)

SELECT *, true AS listed FROM list_loads
UNION ALL BY NAME
SELECT * REPLACE (bool_and(placed) OVER so_far AS placed), false AS version_1, false AS listed, sum(given) OVER so_far AS most
FROM singles
WINDOW so_far AS (PARTITION BY journey_id, store ORDER BY sequence, given ROWS UNBOUNDED PRECEDING)
