import pytest

from substation_planner.core.inputs.formats.open_layer import read_sample
from substation_planner.core.inputs.guessing.branch_fields import BRANCH_GUESSES
from substation_planner.core.inputs.guessing.sample import Column, Sample
from substation_planner.core.study.layers import Layer


def guessed(sample):
    fields = {key: guess(sample).field for key, guess in BRANCH_GUESSES.items()}
    return {key.removesuffix("_field"): field for key, field in fields.items() if field}


def sample_of(**columns):
    return Sample("lines", [Column(name, texts.split("|")) for name, texts in columns.items()])


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("from", "to"),
        ("FromNode", "ToNode"),
        ("FROMNODE", "TONODE"),
        ("bus1", "bus2"),
        ("f_bus", "t_bus"),
        ("PAC_1", "PAC_2"),
        ("von_Knoten", "nach_Knoten"),
        ("nodo_origen", "nodo_destino"),
        ("source", "target"),
    ],
)
def test_the_two_nodes_are_found_by_their_names(one, other):
    decoys = {"from_date": "2001|2002|2003", "to_x": "1|2|3", "from_feeder": "a|b|c"}
    sample = sample_of(**decoys, **{one: "1|2|3", other: "2|3|4"})
    assert (guessed(sample)["from"], guessed(sample)["to"]) == (one, other)


def test_one_node_alone_is_no_guess():
    assert guessed(sample_of(source="survey|map|gps", Shape_Length="0.1|0.2|0.3")) == {}


def test_a_brazilian_table_of_lines():
    sample = sample_of(
        PN_CON_1="1|2", PN_CON_2="2|3", PAC_1="a|b", PAC_2="b|c", CTMT="F1|F1", TIP_CND="63|70",
        COMP="35.2|41.0", P_N_OPE="A|F", FAS_CON="A|C",
    )  # fmt: skip
    assert guessed(sample) == {
        "from": "PAC_1", "to": "PAC_2", "feeder": "CTMT", "conductor": "TIP_CND",
        "length": "COMP", "length_unit": "m", "open": "P_N_OPE",
    }  # fmt: skip


def test_a_state_in_bare_codes_is_offered_but_not_chosen():
    guess = BRANCH_GUESSES["open_field"](sample_of(status="1|0|1", phases="3|1|3"))
    assert guess == (None, ("status",))


def test_the_real_layers(data):
    def of(file, layer):
        return guessed(Sample.of(read_sample(Layer(source=str(data / file), layer=layer))))

    ends = {"from": "from_node", "to": "to_node"}
    lines = {"conductor": "conductor", "length": "length_m", "length_unit": "m", "feeder": "feeder"}
    tapejara = "tapejara_network/tapejara_network.gpkg"
    assert of("ipatinga/ipatinga.gpkg", "mv_lines") == of(tapejara, "mv_lines") == ends | lines
    assert of("ipatinga/ipatinga.gpkg", "switches") == {**ends, "open": "normally_open"}
    assert of(tapejara, "switches")["kind"] == "type_code"
    assert of(tapejara, "transformers")["node"] == "node"


def test_a_feeder_field_with_a_shortened_name():
    assert BRANCH_GUESSES["feeder_field"](sample_of(ALIMENT="AL-01|AL-02")).field == "ALIMENT"
