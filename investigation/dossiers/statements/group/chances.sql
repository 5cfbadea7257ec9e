-- Each time that a train read the group, or linking expected it in vain. The time of a miss is that of the announcement.
CREATE OR REPLACE TEMP TABLE group_chances AS
SELECT
    nid_engine, event_time, passage_id AS record_id, direction, speed_kmh, mode, level,
    list_filter(range(balises), lambda n_pig: n_pig NOT IN balises_read) AS unread,
    if(len(unread) > 0, 'partly read', 'read') AS outcome
FROM balise_passages
WHERE nid_c = $nid_c AND nid_bg = $nid_bg AND event_time >= $since AND event_time < $until
UNION ALL BY NAME
SELECT
    nid_engine, event_time, record_id, direction, outcome
FROM linking
WHERE nid_c = $nid_c AND nid_bg = $nid_bg AND event_time >= $since AND event_time < $until AND outcome = 'missed'
