/*
description = """The national values in force over each stretch of a journey: packets 3 and 203 merged, from the place \
that D_VALIDNV gives, or the default values (SUBSET-026 3.18.2, A.3.2). All values are NULL where basis is 'unknown'."""
stored = true

[columns]
sequence = "The place in the engine's order of events from which they hold."
started_at = "The time from which they hold, or the start of the journey."
ended_at = "Start of the next stretch, or the end of the journey."
start_m = "Distance run at the start."
end_m = "Distance run at the end."
change_record_id = "The record at which they took effect. NULL if they held when the journey began."
basis = "'given' by the trackside; 'default' after a group that the set was not valid for; 'unknown' before any set is recorded."
record_id = "The record that gave them, which may be of an earlier journey; for 'default', the group that deleted the set."
sender = "'balise' or 'rbc'."
nid_c = "Country or region of the sender."
nid_bg = "The sending balise group."
nid_rbc = "The sending RBC."
countries = "The NID_C for which the set is valid."
braking_basis = "'given' with the set; 'retained' from an earlier one; 'default' if no recorded set that still holds has them."
v_nvshunt_kmh = "Speed limit in SH."
v_nvstff_kmh = "Speed limit in SR."
v_nvonsight_kmh = "Speed limit in OS."
v_nvunfit_kmh = "Speed limit in UN."
v_nvrel_kmh = "Release speed."
v_nvallowovtrp_kmh = "Highest speed at which override may be selected."
v_nvsupovtrp_kmh = "Speed limit while override is active."
d_nvroll_m = "Roll-away distance. NULL for no limit."
d_nvovtrp_m = "Distance for which override lasts."
d_nvpotrp_m = "Distance for reversing after a trip."
d_nvstff_m = "Distance in SR. NULL for no limit."
t_nvovtrp_s = "Time for which override lasts."
t_nvcontact_s = "Longest time without a message from the RBC. NULL for no limit."
m_nvcontact = "The reaction when it elapses: 0 trip, 1 service brake, 2 none."
m_nvderun = "1 if the driver's identity may change while running."
q_nvsbtsmperm = "1 if the service brake may be used when braking to a target."
q_nvemrrls = "1 if the emergency brake is released before standstill."
q_nvdriver_adhes = "1 if the driver may change the adhesion factor."
v_nvlimsuperv_kmh = "Speed limit in LS."
q_nvlocacc_m = "Location accuracy of a group that linking does not give."
q_nvguiperm = "1 if the guidance curve may be used."
q_nvsbfbperm = "1 if service brake feedback may be used."
q_nvinhsmicperm = "1 if the speed measurement's inaccuracy need not be compensated."
a_nvmaxredadh1_ms2 = "Highest deceleration on slippery rail: passenger train with brakes independent of adhesion. NULL for no limit."
a_nvmaxredadh2_ms2 = "The same for a passenger train without them."
a_nvmaxredadh3_ms2 = "The same for a freight train."
m_nvavadh_factor = "Weighting of the available adhesion."
m_nvebcl = "Confidence level of the emergency brake, raw: 0 for 50 % up to 9 for 99.9999999 %."
kv_int_min = "The lowest step of the correction factor for speed. The packet holds all steps."
kr_int_min = "The lowest step of the correction factor for train length."
kt_int = "The correction factor for brake build-up time."
*/
-- A set that is only repeated starts no new stretch.
WITH digests AS (
    SELECT set_number, hash(countries, main) AS main, hash(braking) AS braking, hash(added) AS added FROM national_value_sets
),

starts AS (
    FROM (
        SELECT s.*, hash(s.journey_id, s.basis, m.main, b.braking, a.added) AS digest
        FROM national_value_states AS s
        LEFT JOIN digests AS m ON m.set_number = s.main_set
        LEFT JOIN digests AS b ON b.set_number = s.braking_set
        LEFT JOIN digests AS a ON a.set_number = s.added_set
        ORDER BY s.ordinal
    )
    QUALIFY digest IS DISTINCT FROM lag(digest) OVER ()
),

stretches AS (
    SELECT
        *, lead(journey_id) OVER () = journey_id AS followed,
        coalesce(CASE WHEN followed THEN lead(started_at) OVER () END, journey_ended_at) AS ended_at,
        coalesce(CASE WHEN followed THEN lead(start_m) OVER () END, journey_m) AS end_m
    FROM starts
    QUALIFY (followed AND lead(sequence) OVER () = sequence) IS NOT TRUE
),

-- The default values stand as set 0.
contents AS (
    SELECT set_number, record_id, sender, nid_c, nid_bg, nid_rbc, countries, main, added, braking FROM national_value_sets
    UNION ALL BY NAME
    SELECT
        0 AS set_number,
        {
            v_nvshunt_kmh: 30, v_nvstff_kmh: 40, v_nvonsight_kmh: 30, v_nvunfit_kmh: 100, v_nvrel_kmh: 40,
            v_nvallowovtrp_kmh: 0, v_nvsupovtrp_kmh: 30, d_nvroll_m: 2, d_nvovtrp_m: 200, d_nvpotrp_m: 200,
            d_nvstff_m: NULL, t_nvovtrp_s: 60, t_nvcontact_s: NULL, m_nvcontact: 2,
            m_nvderun: 1, q_nvsbtsmperm: 1, q_nvemrrls: 0, q_nvdriver_adhes: 0
        } AS main,
        {v_nvlimsuperv_kmh: 100, q_nvlocacc_m: 12} AS added,
        {
            q_nvguiperm: 0, q_nvsbfbperm: 0, q_nvinhsmicperm: 0, a_nvmaxredadh1_ms2: 1.0, a_nvmaxredadh2_ms2: 0.7,
            a_nvmaxredadh3_ms2: 0.7, m_nvavadh_factor: 0, m_nvebcl: 9, kv_int_min: 0.7, kr_int_min: 0.9, kt_int: 1.1
        } AS braking
)

SELECT
    s.journey_id, s.nid_engine, s.sequence, s.started_at, s.ended_at, s.start_m, s.end_m, s.change_record_id, s.basis,
    coalesce(m.record_id, s.deleted_by) AS record_id, m.sender, m.nid_c, m.nid_bg, m.nid_rbc, m.countries,
    CASE WHEN s.braking_set = s.main_set THEN 'given' WHEN b.set_number > 0 THEN 'retained' WHEN b.set_number = 0 THEN 'default' END
        AS braking_basis,
    unnest(m.main), unnest(a.added), unnest(b.braking)
FROM stretches AS s
LEFT JOIN contents AS m ON m.set_number = CASE WHEN s.basis <> 'unknown' THEN coalesce(s.main_set, 0) END
LEFT JOIN contents AS a ON a.set_number = CASE WHEN s.basis <> 'unknown' THEN coalesce(s.added_set, 0) END
LEFT JOIN contents AS b ON b.set_number = CASE WHEN s.basis <> 'unknown' THEN coalesce(s.braking_set, 0) END
