/*
id = "national-values-overwritten"
title = "The RBC restored the old national values after the border"
severity = "warning"
clause = "G76 4.1.1.2, 5.1.1.1"
scope = "journey"
needs = "national_value_sets WHERE sender = 'rbc'"
explanation = """Some RBCs hold one set and send it whenever they can. Soon after a balise group had given a new set, the \
RBC sent the one from before, to apply at once; or after a change of NID_C it sent a set for the old NID_C alone. \
Without the set that the train held, which balises may have given, it cannot be judged."""
action = "Stop the RBC from sending its set beyond the border, or give both areas one set as far as its messages reach."

[limits]
within_m = 10000
*/
WITH stretches AS (
    SELECT
        *,
        hash(
            countries, v_nvshunt_kmh, v_nvstff_kmh, v_nvonsight_kmh, v_nvunfit_kmh, v_nvrel_kmh, v_nvallowovtrp_kmh,
            v_nvsupovtrp_kmh, d_nvroll_m, d_nvovtrp_m, d_nvpotrp_m, d_nvstff_m, t_nvovtrp_s, t_nvcontact_s, m_nvcontact,
            m_nvderun, q_nvsbtsmperm, q_nvemrrls, q_nvdriver_adhes
        ) AS digest
    FROM national_values
),

histories AS (
    SELECT
        journey_id, sequence, basis, record_id, sender, countries, start_m, change_record_id, digest,
        lag(digest) OVER (PARTITION BY journey_id ORDER BY sequence) AS earlier_digest
    FROM stretches
),

sent AS (
    SELECT
        s.*, h.basis, h.record_id AS held_id, h.countries AS held_countries, b.from_value::SMALLINT AS from_nid_c,
        n.record_id = s.record_id AND (s.immediate OR s.target_m <= s.distance_m) AS replaces,
        n.digest = h.earlier_digest AND n.digest <> h.digest AND h.sender = 'balise' AND c.leg = s.leg
            AND s.distance_m - h.start_m <= $within_m AND s.ref_nid_c IN h.countries AS restores,
        b.leg = s.leg AND s.distance_m - b.distance_m <= $within_m AND b.from_value::SMALLINT IN s.countries
            AND b.lrbg_nid_c NOT IN s.countries AND b.lrbg_nid_c IN h.countries AS left_behind
    FROM (SELECT * FROM national_value_sets WHERE sender = 'rbc' AND from_id IS NOT NULL) AS s
    ASOF LEFT JOIN histories AS h ON h.journey_id = s.journey_id AND h.sequence < s.from_sequence
    LEFT JOIN histories AS n ON n.journey_id = s.journey_id AND n.sequence = s.from_sequence
    LEFT JOIN (SELECT record_id, leg FROM journey_records WHERE record_id IN (SELECT change_record_id FROM histories)) AS c
        ON c.record_id = h.change_record_id
    ASOF LEFT JOIN (SELECT * FROM border_crossings WHERE kind = 'nid_c') AS b
        ON b.journey_id = s.journey_id AND b.sequence < s.sequence
)

SELECT
    record_id, position,
    CASE WHEN basis <> 'unknown' AND NOT doubtful THEN (replaces AND (restores OR left_behind)) IS TRUE END AS failed,
    format('The RBC replaced the national values for NID_C {} by the earlier set for NID_C {}',
        array_to_string(held_countries, ', '), array_to_string(countries, ', ')) AS summary,
    {position: position, countries: countries, replaced_record_id: held_id, replaced_countries: held_countries} AS evidence
FROM sent
