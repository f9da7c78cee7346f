"""Any edit of a study file gives a plan, or one of our own errors."""

import json
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from substation_planner.core import InputError, PlannerError, load_study, run_study
from substation_planner.core.study.file import save_study
from support.studies import quick, write_study

SCALARS = (
    st.none()
    | st.booleans()
    | st.integers(-2, 12)
    | st.floats()
    | st.sampled_from([0.001, 0.1, 0.5, 1e4, 1e12, 10**400, "", ".", "x" * 5000, "EPSG:4326"])
    | st.sampled_from(["id", "x", "mva", "sites.csv", "study.json", "grid", "streets", "utf-16"])
    | st.text(max_size=6)
)
VALUES = SCALARS | st.recursive(
    SCALARS, lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=3), inner)
)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    sites = [(0, 0, "15", ""), (2, 1, "", 1e5)]
    file = write_study(tmp_path_factory.mktemp("edits"), [(1, 1, 6), (2, 0, 7)], sites)
    save_study(load_study(file), file)
    return file


def places(node):
    for key, child in node.items() if isinstance(node, dict) else enumerate(node):
        yield node, key
        if isinstance(child, (dict, list)):
            yield from places(child)


def write_edited(original, document):
    (edited := original.with_name("edited.json")).write_text(json.dumps(document))
    return edited


def assert_sound_plan(file):
    """The plan supplies both loads, and its bound and its costs agree with each other."""
    plan = run_study(quick(file, generations=1))
    assert sum(row.customers for row in plan.substations) == 2
    assert 0 <= plan.lower_bound <= plan.costs.total < float("inf")
    assert 2 * plan.costs.total == pytest.approx(sum(vars(plan.costs).values()))


@settings(max_examples=40)
@given(data=st.data())
def test_a_harmless_change_is_planned(original, data):
    """No refusal is allowed here: a figure moves by up to 2%, or falls back on its default."""
    document = json.loads(original.read_text())
    for _ in range(data.draw(st.integers(1, 3))):
        figures = [
            (parent, key)
            for part in ("network", "economics", "transformers", "conductors")
            for parent, key in places(document[part])
            if isinstance(parent[key], float)
        ]
        parent, key = figures[data.draw(st.integers(0, len(figures) - 1))]
        if parent in (document["network"], document["economics"]) and data.draw(st.booleans()):
            del parent[key]
        else:
            parent[key] *= data.draw(st.floats(0.98, 1))
    assert_sound_plan(write_edited(original, document))


def test_any_changed_value_is_planned_or_refused_with_a_reason(original):
    outcomes = Counter()

    @settings(max_examples=120)
    @given(data=st.data())
    def attempt(data):
        document = json.loads(original.read_text())
        everywhere = list(places(document))
        parent, key = everywhere[data.draw(st.integers(0, len(everywhere) - 1))]
        if data.draw(st.integers(0, 9)):
            parent[key] = data.draw(VALUES)
        else:
            del parent[key]
        try:
            assert_sound_plan(write_edited(original, document))
            outcomes["planned"] += 1
        except PlannerError as error:
            assert str(error).rstrip(")").endswith(".")
            outcomes["refused"] += 1

    attempt()
    assert min(outcomes["planned"], outcomes["refused"]) >= 10


def test_changed_bytes_are_read_and_saved_again_or_refused(original):
    outcomes, content = Counter(), original.read_bytes()

    @settings(max_examples=200)
    @given(st.integers(0, len(content)), st.integers(0, 9), st.binary(max_size=4))
    def attempt(start, length, inserted):
        edited = original.with_name("edited.json")
        edited.write_bytes(content[:start] + inserted + content[start + length :])
        try:
            study = load_study(edited)
        except InputError as error:
            assert "edited.json" in str(error)
            outcomes["refused"] += 1
        else:
            save_study(study, edited)
            assert load_study(edited) == study
            outcomes["read"] += 1

    attempt()
    assert min(outcomes["read"], outcomes["refused"]) >= 10


@pytest.mark.parametrize("spacing", [b" ", b"\t", b"\r\n"])
def test_other_spacing_changes_nothing(original, spacing):
    edited = original.with_name("edited.json")
    edited.write_bytes(original.read_bytes().replace(b"\n", spacing))
    assert load_study(edited) == load_study(original)
