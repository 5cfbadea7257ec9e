SELECT coalesce(sum(records), 0) AS records FROM recordings
