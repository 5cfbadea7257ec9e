WITH causes AS (
    SELECT recording_id, count(*) AS stretches, min(byte_offset) AS byte_offset, arg_min(reason, byte_offset) AS reason
    FROM rejects
    GROUP BY recording_id
)

SELECT *, count(*) OVER () AS total
FROM recordings
JOIN causes USING (recording_id)
ORDER BY run_id DESC, rejected_bytes DESC, path
LIMIT $most
