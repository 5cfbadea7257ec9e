/*
description = "One row per designed balise group and edition. Its place is that of N_PIG 0."
[columns]
edition = "Counts the imports from 1"
group_number = "Its place among the edition's groups, which tells two of one identity apart"
line = "The line whose kilometres it is on"
kilometre = "A label along that line, and not a distance"
track = "The track's name"
nominal_direction = "'up' if its nominal direction is towards the higher kilometre, else 'down'"
edge = "The piece of track that it lies on"
edge_m = "Metres along that edge"
edge_direction = "As nominal_direction, by edge_m"
latitude = "Degrees north, WGS 84"
longitude = "Degrees east, WGS 84"
balises = "How many balises it has"
switchable = "One of them can send different telegrams"
linked = "It is marked as linked"
valid_from = "As in design_periods. NULL, like valid_until, if a later import has taken this edition's place"
valid_until = "As in design_periods"
*/
SELECT g.*, p.valid_from, p.valid_until
FROM raw.design_groups AS g
LEFT JOIN design_periods AS p USING (edition, nid_c)
