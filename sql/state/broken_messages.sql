/*
description = "Each telegram or radio message whose packets could not all be told apart."
needs = "decode_faults"

[columns]
positions = "The packets with a wrong length or cut short, whose content cannot be relied on."
lost_from = "From this packet on the decoder never found the end again; NULL if it did."
*/
SELECT
    f.message_id,
    coalesce(list(f.position ORDER BY f.position) FILTER (f.position IS NOT NULL), []) AS positions,
    CASE WHEN NOT m.complete THEN min(f.position) END AS lost_from
FROM decode_faults AS f
JOIN messages AS m ON m.message_id = f.message_id
WHERE f.kind IN ('packet_length', 'message_length', 'truncated', 'unterminated')
    -- Filler that follows the last packet where 255 should be reads as an unknown packet.
    OR (f.kind = 'unknown_packet' AND m.medium <> 'radio' AND NOT m.complete)
GROUP BY f.message_id, m.complete
