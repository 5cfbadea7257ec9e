/*
id = "onboard-capacity-exceeded"
title = "The train must hold more data at once than an on-board has to store"
severity = "warning"
clause = "SUBSET-040 4.3.2.1.1; SUBSET-040 4.5.1.2; SUBSET-040 6.3.1.1"
scope = "journey"
explanation = """Each message may be within its limits while several together exceed the "minimum memorised on \
board". An item counts from when it is received until it is replaced, revoked or cleared, or the front of the train \
has left it. Covers count within one journey. Text messages are not counted: recordings do not show when they go."""
action = "Send the description in shorter stretches, or merge neighbouring elements."

[limits]
ma_sections = 6
mode_profiles = 6
mode_profiles_version_1 = 3
speed_changes = 50
tsrs = 30
gradient_changes = 50
linked_groups = 30
big_metal_masses = 5
track_conditions = 20
axle_load_segments = 30
adhesion_profiles = 10
braking_distances = 5
platforms = 5
level_crossings = 10
trackside_covers = 10
driver_covers = 20
*/
WITH capacities (store, what, letter, capacity) AS (
    VALUES
        ('section', 'MA sections', 'a', $ma_sections),
        ('mode profile', 'mode profile sections', 'c', $mode_profiles),
        ('speed', 'speed profile sections', 'd', $speed_changes),
        ('tsr', 'TSRs', 'e', $tsrs),
        ('gradient', 'gradients', 'f', $gradient_changes),
        ('linking', 'linked groups', 'i', $linked_groups),
        ('big metal mass', 'big metal masses', 'k', $big_metal_masses),
        ('condition', 'track conditions', 'l', $track_conditions),
        ('axle load', 'axle load segments', 'o', $axle_load_segments),
        ('adhesion', 'adhesion profiles', 'q', $adhesion_profiles),
        ('braking distance', 'permitted braking distances', 's', $braking_distances),
        ('platform', 'platforms', 't', $platforms),
        ('level crossing', 'level crossings', 'v', $level_crossings),
        ('trackside cover', 'virtual balise covers set by the track', 'w', $trackside_covers),
        ('driver cover', 'virtual balise covers set by the driver', NULL, $driver_covers)
),

loads AS (
    SELECT
        *,
        store = 'mode profile' AND version_1 AS older,
        if(older, $mode_profiles_version_1, capacity) AS allowed
    FROM onboard_load
    JOIN capacities USING (store)
),

crowded AS (
    SELECT DISTINCT journey_id, store, record_id, sequence, received_m, listed FROM loads WHERE most > allowed
),

-- Lists are joined by themselves: few are crowded, and if none is, their elements are never laid out.
pairs AS (
    SELECT l.*, i.sequence AS item_sequence, i.end_sequence, i.end_m
    FROM onboard_items AS i
    JOIN (FROM crowded WHERE listed) AS l USING (journey_id, store)
    UNION ALL
    SELECT l.*, i.sequence, i.end_sequence, i.end_m
    FROM onboard_singles AS i
    JOIN crowded AS l USING (journey_id, store)
),

counted AS (
    SELECT record_id, store, count(*) AS held
    FROM pairs
    WHERE item_sequence <= sequence AND coalesce(end_sequence > sequence, true) AND end_m > received_m
    GROUP BY ALL
)

-- One packet that is too long by itself is too-many-iterations' to report.
SELECT
    record_id,
    CASE WHEN held > allowed AND held > given THEN true WHEN placed THEN false END AS failed,
    format('The train holds {} {} at once; an on-board need store only {}', held, what, allowed) AS summary,
    {store: what, held: held, capacity: allowed} AS evidence,
    CASE WHEN older THEN 'SUBSET-040 6.3.1.1' ELSE coalesce('SUBSET-040 4.3.2.1.1 ' || letter, 'SUBSET-040 4.5.1.2') END AS clause,
    store AS content
FROM loads
LEFT JOIN counted USING (record_id, store)
