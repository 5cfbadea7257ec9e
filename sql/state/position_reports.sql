/*
description = "Each position report, in the terms of a juridical record's header. Of several in a message the first counts."
view = true
*/
SELECT
    message_id AS record_id, position, v_train_kmh::SMALLINT AS speed_kmh,
    ['FS', 'OS', 'SR', 'SH', 'UN', 'SL', 'SB', 'TR', 'PT', 'SF', 'IS', 'NL', 'LS', 'SN', 'RV', 'PS', 'AD', 'SM'][m_mode + 1] AS mode,
    ['0', 'NTC', '1', '2', '3'][m_level + 1] AS level,
    (nullif(nid_lrbg, 16777215) // 16384)::SMALLINT AS lrbg_nid_c, (nullif(nid_lrbg, 16777215) % 16384)::SMALLINT AS lrbg_nid_bg,
    d_lrbg_m, CASE WHEN q_dirlrbg < 2 THEN q_dirlrbg END AS q_dirlrbg, CASE WHEN q_dlrbg < 2 THEN q_dlrbg END AS q_dlrbg
FROM (
    SELECT message_id, position, nid_lrbg, d_lrbg_m, q_dirlrbg, q_dlrbg, v_train_kmh, m_mode, m_level
    FROM train_packet_0
    UNION ALL
    -- 026 7.4.3.2: these directions refer to the previous group, not to the LRBG's orientation.
    SELECT message_id, position, nid_lrbg, d_lrbg_m, 2, 2, v_train_kmh, m_mode, m_level
    FROM train_packet_1
)
