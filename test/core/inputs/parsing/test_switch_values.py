import pytest

from substation_planner.core.inputs.parsing.switch_values import kind_of, state_meanings


@pytest.mark.parametrize(
    ("field", "opened", "closed"),
    [
        ("status", "Open", "CLOSED"),
        ("status", "normally open", "Normally-Closed"),
        ("status", "NO", "NC"),
        ("open", "N.O.", "N/C"),
        ("estado", "NA", "NF"),
        ("estado", "aberta", "Fechada"),
        ("estado", "abierto", "cerrado"),
        ("etat", "ouvert", "fermé"),
        ("Zustand", "geöffnet", "geschlossen"),
        ("P_N_OPE", "A", "F"),
        ("state", "off", "on"),
        ("normally_open", "1", "0"),
        ("IsOpen", "True", "False"),
        ("open", "YES", "NO"),
        ("aberta", "sim", "não"),
    ],
)
def test_usual_states(field, opened, closed):
    meanings = state_meanings([opened, closed, ""], field)
    assert meanings == {opened: "open", closed: "closed", "": ""}


@pytest.mark.parametrize(
    ("field", "values"),
    [
        ("status", ["1", "0"]),
        ("closed", ["1", "0"]),
        ("open_closed", ["True", "False"]),
        ("not_open", ["1"]),
        ("open", ["NO"]),
        ("status", ["NO"]),
        ("status", ["NA"]),
        ("open", ["on", "off"]),
        ("open", ["2", "-1"]),
    ],
)
def test_a_state_that_reads_both_ways_is_not_guessed(field, values):
    assert set(state_meanings(values, field).values()) == {None}


def test_the_study_says_what_a_code_means_and_thereby_its_opposite():
    assert state_meanings(["1", "0"], "open", {"1": "closed"}) == {"1": "closed", "0": "open"}
    assert state_meanings(["1", "0"], "status", {"0": "closed"}) == {"1": "open", "0": "closed"}
    assert state_meanings(["1", "2"], "status", {"2": "open"}) == {"1": None, "2": "open"}
    assert state_meanings(["+", "-"], "state", {"+": "closed", "-": "open"})["+"] == "closed"


def test_kinds():
    kinds = {
        "Circuit Breaker": "breaker", "DISJUNTOR": "breaker", "Religador": "recloser",
        "chave fusível": "fuse", "Fuse switch": "fuse", "Seccionador": "switch",
        "Load break switch": "switch", "Regulador": "link", "22": None,
        "ABS": "switch", "OCB": "breaker",
    }  # fmt: skip
    assert {name: kind_of(name) for name in kinds} == kinds
