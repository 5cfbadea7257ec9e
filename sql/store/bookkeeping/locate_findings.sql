-- $table is `findings`, or those about to enter it. An identity that an edition gives twice has no place.
UPDATE $table SET line = NULL, kilometre = NULL WHERE line IS NOT NULL OR kilometre IS NOT NULL;

UPDATE $table AS f
SET line = g.line, kilometre = g.kilometre
FROM (
    SELECT nid_c, nid_bg, valid_from, valid_until, any_value(line) AS line, any_value(kilometre) AS kilometre
    FROM design_groups
    SEMI JOIN $table USING (nid_c, nid_bg)
    GROUP BY nid_c, nid_bg, valid_from, valid_until
    HAVING count(*) = 1
) AS g
WHERE g.nid_c = f.nid_c AND g.nid_bg = f.nid_bg AND f.event_time >= g.valid_from AND f.event_time < g.valid_until;
