/*
id = "level-transition-ntc-incomplete"
title = "A level transition order leaves out a national system"
severity = "warning"
clause = "SUBSET-040 6.2.1.3"
versions = "1.0-1.1"
scope = "journey"
needs = "border_packets WHERE nid_packet IN (41, 46) AND system_version LIKE '1.%'"
explanation = """In X = 1 the train does not translate one NID_STM into another, so an order to level STM must list every \
value that contains the national system installed. Recordings do not show what is installed: set \
`limits.national_systems = [{ nid_c = 426, nid_ntc = [1, 18] }]`. Orders from other NID_C are not evaluable."""
action = "Add the missing values to the order's list of levels."

[limits]
national_systems = []
*/
WITH installed AS (
    SELECT nid_c, list_sort(list_distinct(flatten(list(nid_ntc)))) AS nid_ntc
    FROM (SELECT unnest($national_systems::STRUCT(nid_c INTEGER, nid_ntc INTEGER[])[], max_depth := 2))
    GROUP BY nid_c
),

orders AS (
    SELECT o.record_id, o.position, o.nid_c, o.nid_packet, [e.nid_ntc FOR e IN p.levels IF e.m_leveltr = 1] AS listed
    FROM border_packets AS o
    JOIN (
        SELECT message_id, position, [{m_leveltr: e.m_leveltr, nid_ntc: e.nid_ntc} FOR e IN levels] AS levels FROM packet_41
        UNION ALL
        SELECT message_id, position, [{m_leveltr: e.m_leveltr, nid_ntc: e.nid_ntc} FOR e IN levels] FROM packet_46
    ) AS p ON p.message_id = o.record_id AND p.position = o.position
    WHERE o.system_version LIKE '1.%'
),

compared AS (
    SELECT o.*, [n FOR n IN i.nid_ntc IF n NOT IN o.listed] AS missing
    FROM orders AS o
    LEFT JOIN installed AS i USING (nid_c)
    WHERE o.listed <> []
)

SELECT
    record_id, position, len(missing) > 0 AS failed,
    format('Packet {} lists NID_STM {} but not {}', nid_packet, array_to_string(listed, ', '), array_to_string(missing, ', '))
        AS summary,
    {position: position, listed: listed, missing: missing} AS evidence
FROM compared
