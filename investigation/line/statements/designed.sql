-- In each country the edition that holds at $moment, or else the first that will.
WITH chosen AS (
    SELECT nid_c, arg_min(edition, valid_from) AS edition FROM design_periods WHERE valid_until > $moment GROUP BY nid_c
)

SELECT
    nid_c::INTEGER * 16384 + nid_bg AS identity, coalesce(line, 'NID_C ' || nid_c) AS line, kilometre, track, edge,
    nominal_direction, latitude, longitude, edition, nullif(valid_from, '-infinity')::DATE AS valid_from
FROM design_groups
SEMI JOIN chosen USING (nid_c, edition)
ORDER BY kilometre, identity
