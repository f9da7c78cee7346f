"""Any edit of a study file gives a plan, or one of our own errors."""

import contextlib
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from substation_planner.core import PlannerError, load_study, run_study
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


@settings(max_examples=120)
@given(data=st.data())
def test_a_changed_value(original, data):
    document = json.loads(original.read_text())
    for _ in range(data.draw(st.integers(1, 2))):
        everywhere = list(places(document))
        parent, key = everywhere[data.draw(st.integers(0, len(everywhere) - 1))]
        if data.draw(st.integers(0, 9)):
            parent[key] = data.draw(VALUES)
        else:
            del parent[key]
    (edited := original.with_name("edited.json")).write_text(json.dumps(document))
    with contextlib.suppress(PlannerError):
        plan = run_study(quick(edited, generations=1))
        assert 0 <= plan.lower_bound <= plan.costs.total < float("inf")


@settings(max_examples=200)
@given(start=st.integers(0, 3000), length=st.integers(0, 9), inserted=st.binary(max_size=4))
def test_changed_bytes(original, start, length, inserted):
    content = original.read_bytes()
    edited = original.with_name("edited.json")
    edited.write_bytes(content[:start] + inserted + content[start + length :])
    with contextlib.suppress(PlannerError):
        study = load_study(edited)
        save_study(study, edited)
        assert load_study(edited) == study
