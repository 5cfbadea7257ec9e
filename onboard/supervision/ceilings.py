"""The limits above a constant speed (3.13.9.2), in km/h."""

from trackrecord.onboard.model.compiling import step
from trackrecord.onboard.supervision import fixed


@step
def warning_kmh(ceiling_kmh: float) -> float:
    return ceiling_kmh + _margin(ceiling_kmh, fixed.DV_WARNING)


@step
def sbi_kmh(ceiling_kmh: float) -> float:
    return ceiling_kmh + _margin(ceiling_kmh, fixed.DV_SBI)


@step
def ebi_kmh(ceiling_kmh: float) -> float:
    return ceiling_kmh + _margin(ceiling_kmh, fixed.DV_EBI)


@step
def f41(kmh: float) -> float:
    return _margin(kmh, fixed.F41)


@step
def _margin(kmh: float, rising: tuple[float, float, float, float]) -> float:
    least, most, from_kmh, until_kmh = rising
    return least if kmh <= from_kmh else min(least + (kmh - from_kmh) * ((most - least) / (until_kmh - from_kmh)), most)
