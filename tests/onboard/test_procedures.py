"""Journeys written from the procedures of SUBSET-026 3.6.0 chapter 5, with chapters 3 and 4 for what must hold."""

import pytest

from tests.onboard import authority_journeys, balise_journeys, border_journeys, fault_journeys, mission_journeys
from tests.onboard.scripts import Journeys, alarms, wrong_outcomes, wrong_states

journeys = Journeys()
for module in (mission_journeys, authority_journeys, balise_journeys, border_journeys, fault_journeys):
    journeys.scripts |= module.journeys.scripts
    journeys.legal_ones += module.journeys.legal_ones
    journeys.faulty_ones |= module.journeys.faulty_ones

judged = journeys.fixture()


@pytest.fixture(scope="module")
def raised(judged):
    found = alarms(judged)
    return {name: found.get(judged.engines(name)[0], {}) for name in journeys.scripts}


def test_the_scripts_decode(judged):
    assert judged.connection.execute("SELECT * FROM decode_faults").fetchall() == []


@pytest.mark.parametrize("name", journeys.scripts)
def test_the_train_holds_what_the_standard_says(judged, name):
    assert wrong_outcomes(judged, name) + wrong_states(judged, name) == []


def test_the_model_agrees_with_every_legal_train(judged):
    assert {name: rows for name in journeys.legal_ones if (rows := judged.rows(name, "model_disagreements"))} == {}


def test_legal_journeys_raise_no_error_or_warning(raised):
    """The scripts stop on the spot, and follow no braking curve."""
    unbraked = {"intervention-missing"}
    assert {name: raised[name] for name in journeys.legal_ones if raised[name].keys() - unbraked} == {}


@pytest.mark.parametrize("name", [name for name, rules in journeys.faulty_ones.items() if any(rules)])
def test_a_fault_raises_its_rule(raised, name):
    wanted, unwanted = journeys.faulty_ones[name]
    assert wanted <= raised[name].keys(), raised[name]
    assert not unwanted & raised[name].keys(), raised[name]
