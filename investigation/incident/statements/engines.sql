SELECT DISTINCT nid_engine FROM raw.part_spans WHERE nid_engine >= 0 ORDER BY nid_engine
