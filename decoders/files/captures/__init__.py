"""Euroradio over TCP, as network captures hold it."""
