/*
id = "too-many-packets"
title = "A message has more packets of one type than allowed"
severity = "error"
clause = "SUBSET-040 4.3.2.1.1 e, h, v, w"
scope = "message"
needs = "trackside_packets WHERE nid_packet IN (6, 65, 72, 73, 74, 76, 88)"
explanation = """The packets of a whole balise group or radio message are counted for each direction. The finding names \
the letter, and points at the first packet over the limit."""
action = "Send the rest from another group or in another message."

[limits]
tsrs = 10
plain_texts = 1
fixed_texts = 1
level_crossings = 10
balise_covers = 10
*/
WITH limits (nid_packet, letter, counts, most) AS (
    VALUES
    (65, 'e', 'temporary speed restrictions', $tsrs),
    (72, 'h', 'plain texts', $plain_texts),
    (73, 'h', 'plain texts', $plain_texts),
    (76, 'h', 'fixed texts', $fixed_texts),
    (74, 'h', 'fixed texts', $fixed_texts),
    (88, 'v', 'level crossings', $level_crossings),
    (6, 'w', 'virtual balise covers', $balise_covers)
),

numbered AS (
    SELECT
        p.*, l.letter, l.counts, l.most, d.direction,
        row_number() OVER (alike ORDER BY p.place) AS number,
        count(*) OVER alike AS total
    FROM trackside_packets AS p
    JOIN limits AS l USING (nid_packet)
    JOIN (VALUES (1), (2)) AS d (direction) ON p.directions & d.direction > 0
    WHERE p.counted AND p.known
    WINDOW alike AS (PARTITION BY p.whole_id, l.counts, d.direction)
)

SELECT
    p.message_id AS record_id,
    p.position,
    clashing(p, p.total > p.most) AS failed,
    format(
        'The message has {} {} (packet {}) for {}; rule {}) allows {}',
        p.total, p.counts, p.nid_packet, directions_text(bit_or(p.direction) OVER blamed), p.letter, p.most
    ) AS summary,
    {packet: packet_at(p), letter: p.letter, packets: p.total, 'limit': p.most} AS evidence,
    'SUBSET-040 4.3.2.1.1 ' || p.letter AS clause,
    p.nid_packet AS content
FROM numbered AS p
WHERE p.number = least(p.total, p.most + 1)
WINDOW blamed AS (PARTITION BY p.message_id, p.position, p.total)
QUALIFY p.direction = min(p.direction) OVER blamed
