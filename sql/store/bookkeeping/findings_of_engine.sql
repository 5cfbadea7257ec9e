FROM findings WHERE nid_engine = $engine AND event_time BETWEEN $first AND $last
