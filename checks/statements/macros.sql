-- Wording and evidence that many rules share.

-- An M_VERSION byte as X.Y.
CREATE OR REPLACE TEMP MACRO version_text(m_version) AS format('{}.{}', m_version // 16, m_version % 16);

-- The `directions` of trackside_packets in words.
CREATE OR REPLACE TEMP MACRO directions_text(directions) AS
    CASE directions WHEN 1 THEN 'the reverse direction' WHEN 2 THEN 'the nominal direction' ELSE 'both directions' END;

-- The `device` of distinct_messages in words.
CREATE OR REPLACE TEMP MACRO device_text(device) AS
    CASE device WHEN 'rbc' THEN 'an RBC' WHEN 'riu' THEN 'a radio infill unit' ELSE 'a ' || device END;

-- Where a row of distinct_packets stands: in which balise of the group, as which packet, and at which bit of the payload.
CREATE OR REPLACE TEMP MACRO packet_at(p) AS
    {'nid_packet': p.nid_packet, 'n_pig': p.n_pig, 'position': p.position, 'bit_offset': p.bit_offset};

-- So many bits of a payload from this offset on, as a text of 0 and 1.
CREATE OR REPLACE TEMP MACRO bits_at(payload, bit_offset, bits) AS
    substring(try_cast(payload AS BIT)::VARCHAR, bit_offset + 1, bits);

-- The verdict on something that is missing from the whole message of a row of distinct_packets.
CREATE OR REPLACE TEMP MACRO lacking(p, missing) AS
    CASE WHEN p.sound AND (p.whole_read OR NOT missing) THEN missing END;

-- The verdict on something that must not be in it.
CREATE OR REPLACE TEMP MACRO clashing(p, found) AS
    CASE WHEN p.sound AND (p.whole_read OR found) THEN found END;
