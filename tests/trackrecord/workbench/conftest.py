import pytest

from tests.trackrecord.workbench.visiting import workbench


@pytest.fixture(scope="session")
def on_demo(demo):
    with workbench(demo[0] / "warehouse") as visitor:
        yield visitor


@pytest.fixture(scope="session")
def on_scripted(scripted_warehouse):
    """With hostile text in its messages, its files' names and its own."""
    with workbench(scripted_warehouse) as visitor:
        yield visitor
