/*
description = "The title of each packet, radio message and juridical message, as `timeline` words it."
[columns]
family = "packet, train_packet, radio or jru"
number = "NID_PACKET or NID_MESSAGE"
title = "Its name, with a small first letter unless that begins an abbreviation"
*/
WITH described AS (
    SELECT
        regexp_extract(view_name, '^(\w+)_(\d+)$', ['family', 'number']) AS name,
        regexp_replace(comment, ' \(SUBSET-.*', '') AS title
    FROM duckdb_views()
    WHERE schema_name = 'main' AND regexp_full_match(view_name, '(packet|train_packet|radio|jru)_\d+')
)

SELECT
    name.family, try_cast(name.number AS SMALLINT) AS number,
    min(if(title[2] = lower(title[2]), lower(title[1]) || title[2:], title)) AS title
FROM described
GROUP BY ALL
