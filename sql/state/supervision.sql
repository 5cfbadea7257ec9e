/*
description = """The limits of speed and distance monitoring (SUBSET-026 3.13) at each JRU record on the move, as the \
replay finds them. Each is a range over what the recording does not show. All are NULL where the speed is not supervised, \
or the line's or the mode's speed is unknown."""
view = true
public = true

[columns]
mrsp_kmh = "The most restrictive speed at the front end. Like the next three, the high end of its range."
permitted_kmh = "The permitted speed: the MRSP until the train reaches an indication. It is never given as above the release speed."
sbi_kmh = "Above this speed the on-board must brake. In release speed monitoring it is the release speed."
ebi_kmh = "Above this speed it must use the emergency brake."
mrsp_low_kmh = "The low end of mrsp_kmh. Like the next three, NULL if it could be any lower."
permitted_low_kmh = "The low end of permitted_kmh."
sbi_low_kmh = "The low end of sbi_kmh."
ebi_low_kmh = "The low end of ebi_kmh."
target_kmh = "The speed of the target that the train may have been told to brake for. NULL in ceiling speed monitoring."
target_m = "Metres from the estimated front end to that target."
assumed = "What the recording does not show, or what stands in for it."
*/
SELECT
    r.record_id, s.journey_id, r.nid_engine, r.sequence, r.event_time, r.speed_kmh, r.mode, r.lrbg_nid_c, r.lrbg_nid_bg, r.d_lrbg_m,
    -- Close to a target, the cautious end may have left target speed monitoring already, and so be the higher.
    s.mrsp_tenths / 10 AS mrsp_kmh,
    if(s.permitted_low_tenths > s.permitted_tenths, s.permitted_low_tenths, s.permitted_tenths) / 10 AS permitted_kmh,
    if(s.sbi_low_tenths > s.sbi_tenths, s.sbi_low_tenths, s.sbi_tenths) / 10 AS sbi_kmh,
    if(s.ebi_low_tenths > s.ebi_tenths, s.ebi_low_tenths, s.ebi_tenths) / 10 AS ebi_kmh,
    s.mrsp_low_tenths / 10 AS mrsp_low_kmh,
    if(s.permitted_low_tenths > s.permitted_tenths, s.permitted_tenths, s.permitted_low_tenths) / 10 AS permitted_low_kmh,
    if(s.sbi_low_tenths > s.sbi_tenths, s.sbi_tenths, s.sbi_low_tenths) / 10 AS sbi_low_kmh,
    if(s.ebi_low_tenths > s.ebi_tenths, s.ebi_tenths, s.ebi_low_tenths) / 10 AS ebi_low_kmh,
    s.target_kmh, s.target_m,
    list_filter([
        'speed inaccuracy and acceleration', 'confidence interval', 'brakes', 'train''s speed, length or category',
        'brake interfaces or special brakes', 'national values', 'speed of the mode', 'movement authority', 'speed profile',
        'gradient', 'restrictions from before the recording', 'a restriction that is not replayed',
        'information that may have been rejected', 'guidance curve', 'driver''s choice of adhesion', 'end of override',
        'release speed calculated on board', 'baseline 2 on-board', 'train data from the configuration',
        'national values from the configuration', 'national values that other trains read',
        'default national values, to which the train fell back'
    ], lambda words, place: s.assumed >> (place - 1) & 1 = 1) AS assumed
FROM records AS r
ASOF JOIN supervision_steps AS s ON s.nid_engine = r.nid_engine AND s.sequence <= r.sequence
WHERE r.source = 'jru' AND r.speed_kmh > 0
