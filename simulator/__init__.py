"""Simulated fleets: seeded recordings of trains on four lines, with planted faults and changes as ground truth."""

from trackrecord.simulator import changes, faults
from trackrecord.simulator.changes import PlantedChange
from trackrecord.simulator.design import DesignEdition
from trackrecord.simulator.faults import PlantedFault
from trackrecord.simulator.fleet import Fleet, simulate
from trackrecord.simulator.lines import DEFAULT_LINES, LINES

FAULTS = {name: fault.description for name, fault in faults.CATALOGUE.items()}
CHANGES = {name: change.description for name, change in changes.CATALOGUE.items()}

__all__ = [
    "CHANGES",
    "DEFAULT_LINES",
    "FAULTS",
    "LINES",
    "DesignEdition",
    "Fleet",
    "PlantedChange",
    "PlantedFault",
    "simulate",
]
