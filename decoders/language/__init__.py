"""Telegrams and radio messages: their versions, both decoders and the encoder."""
