-- The columns that waivers work on, for findings of a list: no engine has read its telegrams.
* REPLACE (NULL::INTEGER AS nid_engine), false AS waived, NULL::VARCHAR AS waiver_reason
