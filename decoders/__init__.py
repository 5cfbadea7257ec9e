"""Bytes to Arrow: the ETCS definitions, containers, decoders and the encoder."""
