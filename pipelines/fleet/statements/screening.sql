-- In place of the rule's last SELECT: a row for each TSR that a train held, or one for each witness of a TSR that it lacked.
SELECT DISTINCT *
FROM (
    SELECT record_id, journey_id, event_time, w.nid_c, w.nid_bg, w.nid_tsr, w.journey_id AS witness_journey_id, w.record_id AS tsr_record_id
    FROM lacking
    UNION ALL
    SELECT record_id, journey_id, event_time, w.nid_c, w.nid_bg, w.nid_tsr, NULL, NULL FROM covered SEMI JOIN held USING (id)
)
WHERE epoch_us(event_time) >= $start AND epoch_us(event_time) < $until
QUALIFY tsr_record_id IS NOT NULL OR count(tsr_record_id) OVER (PARTITION BY record_id, nid_c, nid_bg, nid_tsr) = 0
