"""Namesakes: trains that use one NID_ENGINE at the same time.

They are told apart from the records alone whenever these are loaded, so the order of downloads makes no difference.
"""

READ = {
    "records": ("recording_id", "byte_offset"),
    **dict.fromkeys(("train_packet_0", "train_packet_1", "radio_3", "radio_24"), ("message_id", "nid_lrbg")),
}
"""The columns that this takes beside those of `onboard.READ`."""
