/*
description = """The part of `timeline` that reads jru_20 and the position reports in RBC logs. It takes them from beside \
their records, since the public views have no engine or time to prune by. Query `timeline` instead."""
[columns]
m_sdmsupstat = "As in jru_20"
supervision = "Message 20 in words"
*/
WITH stored AS (
    SELECT
        *, jru_20__issue = 230 AS baseline_2, if(baseline_2, 5, 1) AS kmh,
        CASE WHEN source = 'rbc' THEN nullif(train_packet_0__nid_lrbg, 16777215) END AS nid_lrbg
    FROM (FROM raw.records UNION ALL BY NAME FROM raw.records_jru_20 UNION ALL BY NAME FROM raw.records_radio_136)
    WHERE jru_20__issue IS NOT NULL OR (source = 'rbc' AND train_packet_0__language IS NOT NULL)
)

SELECT
    record_id, nid_engine, event_time, jru_20__m_sdmsupstat AS m_sdmsupstat,
    CASE WHEN jru_20__issue IS NOT NULL THEN concat_ws(
        ', ', 'supervision',
        if(jru_20__issue = 310, ['CSM', 'PIM', 'TSM', 'RSM'], ['CSM', 'TSM', 'RSM'])[jru_20__m_sdmtype + 1],
        ['normal', 'indication', 'overspeed', 'warning', 'intervention'][jru_20__m_sdmsupstat + 1],
        CASE WHEN jru_20__v_perm * kmh <= 600 THEN format('permitted {} km/h', jru_20__v_perm * kmh) END,
        CASE WHEN jru_20__v_target * kmh <= 600 THEN format('target {} km/h', jru_20__v_target * kmh) END,
        format(
            '{:,} m to the target',
            (nullif(jru_20__d_target, 32767) * if(baseline_2, [0.1, 1, 10][jru_20__q_scale + 1], 1))::BIGINT
        ),
        CASE WHEN jru_20__v_release * kmh <= 600 THEN format('release speed {} km/h', jru_20__v_release * kmh) END
    ).replace('supervision,', 'supervision:') END AS supervision,
    CASE WHEN train_packet_0__v_train <= 120 THEN (train_packet_0__v_train * 5)::SMALLINT END AS speed_kmh,
    ['FS', 'OS', 'SR', 'SH', 'UN', 'SL', 'SB', 'TR', 'PT', 'SF', 'IS', 'NL', 'LS', 'SN', 'RV', 'PS', 'AD', 'SM'][train_packet_0__m_mode + 1] AS mode,
    ['0', 'NTC', '1', '2', '3'][train_packet_0__m_level + 1] AS level,
    (nid_lrbg // 16384)::SMALLINT AS lrbg_nid_c, (nid_lrbg % 16384)::SMALLINT AS lrbg_nid_bg,
    nullif(train_packet_0__d_lrbg, 32767)::INTEGER * [1, 10, 100][train_packet_0__q_scale + 1] / 10 AS d_lrbg_m
FROM stored
