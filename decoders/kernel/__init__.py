"""The fast decoder: definitions compiled to a flat program that Numba runs over whole batches.

A batch is walked twice. The survey finds each packet, judges its length and counts rows; it reads only the
variables that steer a layout. The second walk takes the packets that held, and writes them into column buffers
of known size, so a packet that fails leaves no half row.
"""
