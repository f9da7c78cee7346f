import itertools
from dataclasses import replace

import pytest
import shapely

from substation_planner.core import load_study, run_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.evaluation.evaluate import evaluate
from substation_planner.core.model.instance import Decisions
from substation_planner.core.outputs.formats.geopackage import read_layers
from substation_planner.core.sample.files import MAP_STUDY_FILE
from substation_planner.core.workflow.prepare import prepare
from support.studies import quick, write_study

# Squares of 1 km in a row. Only the first and the third fill the first substation exactly.
ROW = [(0.5, 0.5, 8), (1.5, 0.5, 8), (2.5, 0.5, 3), (3.5, 0.5, 3)]
SITES = [(0.5, 0.5, "15", ""), (3.5, 0.5, "15", "")]


def study_of(tmp_path, loads=ROW, connected=False):
    domains, network = {"method": "grid", "cell_m": 1000}, {"connected_areas": connected}
    return load_study(write_study(tmp_path, loads, SITES, domains=domains, network=network))


def test_islands_are_counted_and_on_request_avoided_at_least_cost(tmp_path):
    free, connected = (run_study(study_of(tmp_path, connected=flag)) for flag in (False, True))
    assert (free.islands, connected.islands) == (2, 0)
    instance = prepare(study_of(tmp_path), NO_MONITOR).instance
    sets = list(itertools.product([(), (15,), (30,)], repeat=2))
    one_cut = [(a,) * cut + (1 - a,) * (4 - cut) for cut in range(4) for a in (0, 1)]
    plans = (evaluate(instance, Decisions(dict(enumerate(v)), w)) for v in sets for w in one_cut)
    best = min(plan.costs.total for plan in plans if not plan.violations)
    assert connected.costs.total == pytest.approx(best)


@pytest.mark.parametrize(
    ("places", "supplier", "islands"),
    [
        ([(0, 0), (1, 0), (2, 0)], (0, 1, 0), 1),
        ([(0, 0), (0, 1), (1, 0), (1, 1)], (0, 1, 1, 0), 2),
        ([(0, 0), (1, 0), (5, 0)], (0, 1, 0), 0),
    ],
    ids=["cut in two", "corners do not join", "a real island"],
)
def test_the_check(tmp_path, places, supplier, islands):
    study = study_of(tmp_path, [(x + 0.5, y + 0.5, 2) for x, y in places], connected=True)
    evaluation = evaluate(prepare(study, NO_MONITOR).instance, Decisions({0: (), 1: ()}, supplier))
    assert (evaluation.exclaves, len(evaluation.violations)) == (islands, islands)


def test_the_sample_on_the_map_shows_all_four(town, tmp_path):
    study = quick(town.with_name(MAP_STUDY_FILE))
    # Only a new feeder pays for crossing the river.
    study = replace(study, network=replace(study.network, existing_feeders=False))
    plan = run_study(study, tmp_path / "out")
    layers = dict(read_layers(tmp_path / "out/plan.gpkg"))
    assert plan.islands == 0
    assert (shapely.get_num_geometries(layers["service_areas"].geometry.values) == 1).all()
    assert layers["feeders"].length.tolist() == pytest.approx(
        (1000 * layers["feeders"]["length_km"]).tolist()
    )
    assert layers["feeders"]["crossings"].sum() > 0
    assert len(layers["proposed_sites"]) == 6
    assert "Crossing of a barrier" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
