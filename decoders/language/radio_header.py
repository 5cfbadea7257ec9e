"""The two fields of a radio message that framing needs before anything is decoded (SUBSET-026 8.4.4.6, 8.4.4.7)."""


def stated_length(message: bytes) -> int:
    """L_MESSAGE: 10 bits after NID_MESSAGE. 0 if the message is too short to hold it."""
    return int.from_bytes(message[1:3]) >> 6 if len(message) >= 3 else 0


def sending_engine(message: bytes) -> int | None:
    """NID_ENGINE of a message from a train: 24 bits after NID_MESSAGE, L_MESSAGE and the 32 of T_TRAIN."""
    if len(message) < 10 or message[0] < 128:
        return None
    return int.from_bytes(message[6:10]) >> 6 & 0xFFFFFF
