"""Makes tables of what the kernel wrote. None of it is compiled."""
