/*
id = "packet-length-mismatch"
title = "L_PACKET is not the packet's length"
severity = "error"
clause = "SUBSET-026 7.5.1.49"
scope = "message"
explanation = """L_PACKET must equal the bits that the packet's variables take, header included. A packet that is \
unknown, or that follows a fault which put the decoder out of step, cannot be judged."""
action = "Check the encoder, and that the packet has the layout of the system version it is sent under."
*/
WITH faults AS (
    SELECT message_id, position, position = min(position) OVER (PARTITION BY message_id) AS earliest
    FROM decode_faults
    WHERE kind = 'packet_length'
)

SELECT
    p.message_id AS record_id,
    p.position,
    CASE
        WHEN f.earliest OR (f.position IS NOT NULL AND p.complete) THEN true
        WHEN p.known AND p.sound THEN false
    END AS failed,
    format(
        'Packet {} states L_PACKET = {} but {} in version {}', p.nid_packet, p.l_packet,
        coalesce('takes ' || p.decoded_bits || ' bits', 'its content needs more'), version_text(p.language)
    ) AS summary,
    {packet: packet_at(p), l_packet: p.l_packet, decoded_bits: p.decoded_bits} AS evidence,
    p.nid_packet AS content
FROM distinct_packets AS p
LEFT JOIN faults AS f USING (message_id, position)
WHERE p.l_packet IS NOT NULL
