/*
id = "long-telegram-at-high-speed"
title = "A reduced-size balise needs a long telegram above 300 km/h"
severity = "error"
clause = "SUBSET-040 4.2.1.1; SUBSET-036 5.2.2.3"
scope = "design"
explanation = """Where over 300 km/h is permitted, a balise of reduced size may send only short telegrams, which have \
210 user bits. A telegram that fits passes, since a design does not say in which format it is shaped."""
action = "Use a balise of standard size, or spread the packets over more balises."
facts = "the line speed, the balise's size and its telegrams"

[limits]
above_kmh = 300
short_bits = 210
*/
WITH longest AS (
    SELECT group_number, n_pig, max(bits) AS bits FROM design_telegrams GROUP BY ALL
)

SELECT
    record_id, nid_c, nid_bg,
    reduced_size AND speed_kmh > $above_kmh AND bits > $short_bits AS failed,
    format(
        'Balise {} is of reduced size and sends {} bits at {:g} km/h; above {} km/h it can send {}',
        n_pig, bits, speed_kmh, $above_kmh, $short_bits
    ) AS summary,
    {n_pig: n_pig, bits: bits, speed_kmh: speed_kmh, 'limit': $short_bits} AS evidence,
    n_pig AS content
FROM design_balises
LEFT JOIN longest USING (group_number, n_pig)
