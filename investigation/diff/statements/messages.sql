-- The header of each of these messages, and the list of its packets.
WITH listed AS (
    SELECT
        message_id,
        list({
            position: position, nid_packet: nid_packet, q_dir: q_dir, infill: infill, known: known,
            bit_offset: bit_offset, l_packet: l_packet
        } ORDER BY position) AS packets
    FROM packets
    WHERE message_id IN (SELECT unnest($ids::BIGINT[]))
    GROUP BY message_id
),

broken AS (
    SELECT message_id FROM decode_faults WHERE kind NOT IN ('spare_value', 'unknown_packet')
)

SELECT
    message_id, nid_c, nid_bg, nid_loop, nid_rbc, nid_message, n_pig, n_total, m_dup, m_mcount, q_link, m_version,
    language, payload, coalesce(packets, []) AS packets, message_id NOT IN (SELECT message_id FROM broken) AS sound
FROM messages
LEFT JOIN listed USING (message_id)
WHERE message_id IN (SELECT unnest($ids::BIGINT[]))
