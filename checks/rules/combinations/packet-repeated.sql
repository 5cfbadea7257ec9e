/*
id = "packet-repeated"
title = "A message holds the same packet type twice"
severity = "error"
clause = "SUBSET-040 4.3.4.2; SUBSET-026 8.4.1.4, 8.4.1.5"
scope = "message"
explanation = """A whole message may hold each packet type once per direction, and a train's message once. Packet 44 may \
always repeat. Packets 65, 66 and 88 may with different identities, and non-revocable TSRs may share theirs. A balise \
group may repeat packets 0 (200 in version 1), 145 and 254, packet 6 with different identities, and an identical packet \
136 once in each telegram. What duplicated balises both send counts once."""
action = "Merge the packets, or correct their Q_DIR, their identities or the balises' M_DUP."
yields_to = ["too-many-packets"]
*/
WITH identities AS (
    SELECT message_id, position, 'NID_TSR ' || nid_tsr AS identity, nid_tsr = 255 AS shared FROM packet_65
    UNION ALL SELECT message_id, position, 'NID_TSR ' || nid_tsr, false FROM packet_66
    UNION ALL SELECT message_id, position, 'NID_LX ' || nid_lx, false FROM packet_88
    UNION ALL SELECT message_id, position, format('NID_VBCMK {} and NID_C {}', nid_vbcmk, nid_c), false FROM packet_6
),

infill_references AS (
    SELECT message_id, position, {nid_c: coalesce(r.nid_c, m.nid_c), nid_bg: r.nid_bg} AS reference
    FROM packet_136 AS r
    JOIN messages AS m USING (message_id)
),

instances AS (
    SELECT p.*, r.reference, CASE WHEN p.nid_packet <> 6 OR p.device = 'balise' THEN i.identity END AS identity
    FROM distinct_packets AS p
    LEFT JOIN identities AS i ON i.message_id = p.message_id AND i.position = p.position AND p.to_train
    LEFT JOIN infill_references AS r ON r.message_id = p.message_id AND r.position = p.position AND p.to_train
    WHERE p.sound AND p.known AND p.nid_packet <> 44 AND i.shared IS NOT TRUE
        AND NOT (p.device = 'balise' AND p.nid_packet IN (0, 145, 200, 254))
),

-- A duplicate that differs from its twin is compared only with itself.
repeats AS (
    SELECT
        p.*,
        e.n_pig AS earlier_n_pig,
        e.position AS earlier_position,
        e.bit_offset AS earlier_bit_offset,
        e.message_id <> p.message_id AS other_balise,
        e.directions & p.directions AS shared
    FROM instances AS p
    LEFT JOIN instances AS e
        ON e.whole_id = p.whole_id AND e.nid_packet = p.nid_packet AND e.identity IS NOT DISTINCT FROM p.identity
        AND e.place < p.place AND e.directions & p.directions > 0
        AND (e.message_id = p.message_id OR (NOT e.duplicate AND NOT p.duplicate))
        AND (e.message_id = p.message_id OR p.nid_packet <> 136 OR e.reference <> p.reference)
    QUALIFY row_number() OVER (PARTITION BY p.message_id, p.position ORDER BY e.place) = 1
)

SELECT
    p.message_id AS record_id,
    p.position,
    clashing(p, p.shared IS NOT NULL) AS failed,
    CASE
        WHEN NOT p.to_train THEN format('The train sent packet {} twice in message {}', p.nid_packet, p.nid_message)
        WHEN p.nid_packet = 136 AND p.other_balise
            THEN format('Two balises name different infill references in packet 136 for {}', directions_text(p.shared))
        ELSE format(
            'Packet {}{} is sent twice for {}{}', p.nid_packet, coalesce(' with ' || p.identity, ''),
            directions_text(p.shared),
            if(p.other_balise, format(', by the balises with N_PIG {} and {}', p.earlier_n_pig, p.n_pig), '')
        )
    END AS summary,
    {
        packet: packet_at(p),
        earlier: {n_pig: p.earlier_n_pig, position: p.earlier_position, bit_offset: p.earlier_bit_offset},
        identity: p.identity
    } AS evidence,
    if(p.to_train, 'SUBSET-040 4.3.4.2; SUBSET-026 8.4.1.4', 'SUBSET-026 8.4.1.5') AS clause,
    concat_ws(' ', p.to_train, p.nid_packet, p.identity) AS content
FROM repeats AS p
