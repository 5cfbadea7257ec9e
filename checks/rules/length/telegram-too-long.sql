/*
id = "telegram-too-long"
title = "A telegram needs more bits than a balise can send"
severity = "error"
clause = "SUBSET-036 4.3.1.2"
scope = "message"
explanation = """A long telegram has 830 user bits for the header, the packets and packet 255. Filler after packet 255 \
does not count. The packets are judged all the same, also those beyond the limit."""
action = "Move a packet to another balise of the group, or add a balise."

[limits]
bits = 830
*/
WITH ends AS (
    SELECT message_id, max(bit_offset + coalesce(decoded_bits, l_packet)) AS bits, bool_and(sound AND known) AS sound
    FROM distinct_packets
    WHERE device = 'balise'
    GROUP BY message_id
),

telegrams AS (
    SELECT m.message_id, m.n_pig, m.bytes, m.complete, e.sound, e.bits + 8 AS needed
    FROM distinct_messages AS m
    LEFT JOIN ends AS e USING (message_id)
    WHERE m.device = 'balise'
)

SELECT
    message_id AS record_id,
    -1 AS position,
    CASE
        WHEN complete THEN coalesce(needed > $bits, false)
        -- Without packet 255, only packets that are themselves beyond the limit prove it.
        WHEN sound AND needed - 8 > $bits THEN true
    END AS failed,
    format('The telegram needs {} bits, {} more than the {} of a balise', needed, needed - $bits, $bits) AS summary,
    {n_pig: n_pig, bits: needed, excess: needed - $bits, 'limit': $bits} AS evidence
FROM telegrams
