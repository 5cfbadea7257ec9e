/*
description = """National values as entries for trackrecord.toml. For each NID_C, the latest set that trains read and \
that is valid there. Each row is a line of the file."""
*/
WITH taken AS (
    SELECT record_id, position, nid_engine, event_time, sequence FROM information
    WHERE nid_packet IN (3, 203) AND outcome <> 'rejected'
),

sets AS (
    SELECT unnest(v.countries) AS country, v.*, t.event_time AS read_at, p.language >= 32 AS is_complete
    FROM national_values AS v
    JOIN taken AS t USING (record_id)
    JOIN packet_3 AS p ON p.message_id = t.record_id AND p.position = t.position
    WHERE v.basis = 'given' AND ($engine IS NULL OR v.nid_engine = $engine)
        AND t.event_time >= $since AND t.event_time < $until
),

latest AS (
    FROM sets
    WHERE $country IS NULL OR country = $country
    QUALIFY row_number() OVER (PARTITION BY country ORDER BY read_at DESC, started_at DESC, record_id) = 1
),

-- Without Q_NVKINT, or without a set of their own, the correction factors take their defaults (026 A.3.2).
factors AS (
    SELECT
        t.*, [k FOR k IN kv_sets IF k.q_nvkvintset = 0][-1] AS freight, [k FOR k IN kv_sets IF k.q_nvkvintset = 1][-1] AS passenger,
        kr_steps, coalesce(m_nvktint_factor, 1.1) AS kt_int,
        coalesce(list_min(flatten([[e.m_nvkvint_factor FOR e IN k.steps] FOR k IN kv_sets])), 0.7) AS kv_int_min,
        coalesce(list_min([e.m_nvkrint_factor FOR e IN kr_steps]), 0.9) AS kr_int_min
    FROM (SELECT * FROM packet_3 WHERE language >= 32 UNION ALL BY NAME SELECT * FROM packet_203) AS p
    JOIN taken AS t ON t.record_id = p.message_id AND t.position = p.position
),

-- In X = 1 they are in a packet 203, in any balise of the group, or remain from an earlier set (026 6.6.3.2.3).
completed AS (
    SELECT v.*, f.record_id IS NOT NULL AS has_braking, f.freight, f.passenger, f.kr_steps
    FROM latest AS v
    LEFT JOIN factors AS f
        ON v.braking_basis <> 'default' AND f.nid_engine = v.nid_engine AND f.event_time <= v.read_at + INTERVAL 1 MINUTE
        AND f.kv_int_min = v.kv_int_min AND f.kr_int_min = v.kr_int_min AND f.kt_int = v.kt_int
    QUALIFY row_number() OVER (
        PARTITION BY v.country
        ORDER BY f.record_id = v.record_id DESC, abs(epoch(f.event_time - v.read_at)), f.sequence DESC, f.position DESC
    ) = 1
),

-- The first step holds from 0, whatever it says. A line with a spare value is NULL, and is left out.
steps AS (
    SELECT
        *,
        [
            format('    {{ from_kmh = {}, factor = {} }},', if(place = 1, 0, e.v_nvkvint * 5), e.m_nvkvint_factor)
            FOR e, place IN freight.steps
        ] AS freight_lines,
        [
            format(
                '    {{ from_kmh = {}, a = {}, b = {} }},',
                if(place = 1, 0, e.v_nvkvint * 5), e.m_nvkvint_factor, e.m_nvkvint_high_factor
            )
            FOR e, place IN passenger.steps
        ] AS passenger_lines,
        [
            format('    {{ from_m = {}, factor = {} }},', if(place = 1, '0', rtrim(e.l_nvkrint_name, ' m')), e.m_nvkrint_factor)
            FOR e, place IN kr_steps
        ] AS length_lines
    FROM completed
),

entries AS (
    SELECT
        country,
        [
            '[[national_values]]',
            format('# Read by engine {} at {} UTC.', nid_engine, strftime(read_at, '%Y-%m-%d %H:%M:%S')),
            'nid_c = ' || country,
            'read_by_other_trains = true',
            'v_nvshunt_kmh = ' || v_nvshunt_kmh,
            'v_nvstff_kmh = ' || v_nvstff_kmh,
            'v_nvonsight_kmh = ' || v_nvonsight_kmh,
            'v_nvlimsuperv_kmh = ' || CASE WHEN is_complete THEN v_nvlimsuperv_kmh END,
            'v_nvunfit_kmh = ' || v_nvunfit_kmh,
            'v_nvrel_kmh = ' || v_nvrel_kmh,
            'v_nvsupovtrp_kmh = ' || v_nvsupovtrp_kmh,
            'd_nvovtrp_m = ' || d_nvovtrp_m,
            't_nvovtrp_s = ' || t_nvovtrp_s,
            'd_nvstff_m = ' || coalesce(d_nvstff_m::VARCHAR, '"no limit"'),
            'q_nvsbtsmperm = ' || (q_nvsbtsmperm = 1)
        ] || CASE WHEN has_braking THEN flatten([
            [
                'q_nvguiperm = ' || (q_nvguiperm = 1),
                'q_nvsbfbperm = ' || (q_nvsbfbperm = 1),
                'q_nvinhsmicperm = ' || (q_nvinhsmicperm = 1),
                'a_nvmaxredadh1_ms2 = ' || coalesce(a_nvmaxredadh1_ms2::VARCHAR, '"no limit"'),
                'a_nvmaxredadh2_ms2 = ' || coalesce(a_nvmaxredadh2_ms2::VARCHAR, '"no limit"'),
                'a_nvmaxredadh3_ms2 = ' || coalesce(a_nvmaxredadh3_ms2::VARCHAR, '"no limit"'),
                'm_nvavadh = ' || m_nvavadh_factor,
                'm_nvebcl = ' || CASE WHEN m_nvebcl <= 9 THEN m_nvebcl END,
                'kt_int = ' || kt_int,
                'a_nvp12_ms2 = ' || coalesce(passenger.a_nvp12_ms2, 0),
                'a_nvp23_ms2 = ' || coalesce(passenger.a_nvp23_ms2, 0)
            ],
            ['kv_int_passenger = ['], coalesce(passenger_lines, ['    { from_kmh = 0, a = 0.7, b = 0.7 },']), [']'],
            ['kv_int_freight = ['], coalesce(freight_lines, ['    { from_kmh = 0, factor = 0.7 },']), [']'],
            ['kr_int = ['], coalesce(nullif(length_lines, []), ['    { from_m = 0, factor = 0.9 },']), [']']
        ]) ELSE ['# The train read no values for braking curves.'] END || [''] AS lines
    FROM steps
)

SELECT toml
FROM entries, unnest(lines) WITH ORDINALITY AS each_line(toml, place)
WHERE toml IS NOT NULL
ORDER BY country, place
