"""Bytes to Arrow: the ETCS definitions, containers, decoders and the encoder."""

DECODER_VERSION = 2
"""Stored with each recording. Raise it when the same file and settings give other rows, so that `run` can say so."""
