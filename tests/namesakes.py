"""Simulated fleets in which some trains have another's NID_ENGINE."""

from unittest import mock

from trackrecord import simulator
from trackrecord.simulator import service


def simulate(folder, numbers, **options):
    """Each train runs, and names its file, as under its own number, but records the one that `numbers` gives it."""
    train = service.Train
    with mock.patch.object(service, "Train", lambda engine, *rest: train(numbers.get(engine, engine), *rest)):
        return simulator.simulate(folder, **options)
