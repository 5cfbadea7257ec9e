/*
id = "unknown-system-version"
title = "The trackside uses a system version that does not exist"
severity = "error"
clause = "SUBSET-026 7.5.1.79, 6.4"
scope = "message"
explanation = """M_VERSION in a telegram's header, in message 32 and in packet 2 must be a version that a trackside may \
operate. A train trips on a higher X, and ignores X = 0. A higher Y of a known X is compatible, and only a warning; such \
a message is decoded as the highest known Y."""
action = "Correct M_VERSION. If the version is newer than trackrecord, update trackrecord."
*/
WITH versions AS (
    SELECT DISTINCT language FROM language_packets WHERE language > 0
),

stated AS (
    SELECT message_id, -1 AS position, n_pig, 1 AS bit_offset, m_version, 'The telegram''s header' AS source
    FROM distinct_messages
    WHERE device IN ('balise', 'loop')
    UNION ALL
    SELECT m.message_id, -1, NULL, 75, d.m_version, 'Message 32'
    FROM distinct_messages AS m
    JOIN radio_32 AS d USING (message_id)
    UNION ALL
    SELECT p.message_id, p.position, p.n_pig, p.bit_offset + 23, CASE WHEN p.sound THEN d.m_version END, 'Packet 2'
    FROM trackside_packets AS p
    JOIN packet_2 AS d USING (message_id, position)
)

SELECT
    message_id AS record_id,
    position,
    m_version NOT IN (SELECT language FROM versions) AS failed,
    if(m_version // 16 IN (SELECT language // 16 FROM versions), 'warning', NULL) AS severity,
    format('{} gives the unknown system version {} (M_VERSION = {})', source, version_text(m_version), m_version) AS summary,
    {m_version: m_version, n_pig: n_pig, bit_offset: bit_offset} AS evidence,
    m_version AS content
FROM stated
