"""The fixed values of A.3.1."""

KMH = 3.6
"""In one metre a second."""
G = 9.81
T_WARNING, T_DRIVER = 2, 4
M_ROTATING_MIN, M_ROTATING_MAX = 2, 15
HIGHEST_A_EST2 = 0.4
"""3.13.9.3.2.9."""

# The margins above a ceiling, in km/h: the least, the most, and the speeds between which they rise.
DV_EBI = (7.5, 15.0, 110.0, 210.0)
DV_SBI = (5.5, 10.0, 110.0, 210.0)
DV_WARNING = (4.0, 5.0, 110.0, 140.0)
F41 = (2.0, 12.0, 30.0, 500.0)
"""Likewise, the accuracy of the speed (SUBSET-041 5.3.1.2)."""
