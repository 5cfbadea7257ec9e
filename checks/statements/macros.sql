-- Wording and evidence that many rules share.

-- An M_VERSION byte as X.Y.
CREATE OR REPLACE TEMP MACRO version_text(m_version) AS format('{}.{}', m_version // 16, m_version % 16);

-- The `directions` of trackside_packets in words.
CREATE OR REPLACE TEMP MACRO directions_text(directions) AS
    CASE directions WHEN 1 THEN 'the reverse direction' WHEN 2 THEN 'the nominal direction' ELSE 'both directions' END;

-- Where a row of trackside_packets or onboard_packets stands in the recorded bits.
CREATE OR REPLACE TEMP MACRO packet_at(p) AS
    {'record_id': p.message_id, 'nid_packet': p.nid_packet, 'position': p.position, 'bit_offset': p.bit_offset};
