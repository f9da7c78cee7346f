"""A few customers far from the town are named, and the ordinary countryside is not."""

from dataclasses import replace

import pytest

from substation_planner.core import load_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.inputs.demand import read_demand
from substation_planner.core.inputs.sites import read_sites
from substation_planner.core.inputs.strays import stray_warnings
from substation_planner.core.workflow.prepare import prepare
from support.studies import write_study

# The town is 10 km square, and fills the lines 2 to 122 of its file.
TOWN = [(x, y, 0.1) for x in range(11) for y in range(11)]
SITE = (5, 5, "30", "")
STRAYS = [(70.5, 5, 0.1), (71, 5, 0.1)]


def read(file):
    study = load_study(file)
    demand = read_demand(study, NO_MONITOR)
    return demand.customers, read_sites(study.sites, demand, NO_MONITOR)[0]


def test_a_run_names_two_strays_that_lie_together(tmp_path):
    study = load_study(write_study(tmp_path, TOWN + STRAYS, [SITE]))
    (warning,) = (x for x in prepare(study, NO_MONITOR).warnings if "every site" in x)
    assert "loads" in warning and "60 km or more" in warning and "(rows 123, 124)" in warning


@pytest.mark.parametrize(
    ("loads", "sites"),
    [
        pytest.param(TOWN + STRAYS, [SITE, (68, 5, "", 1000)], id="a site is near"),
        pytest.param(TOWN + [(x, 5, 0.1) for x in range(18, 75, 8)], [SITE], id="a road of farms"),
        pytest.param([(8 * x, 8 * y, 1) for x, y, _ in TOWN] + [(140, 0, 1)], [SITE], id="region"),
        pytest.param([(x / 20, y / 20, 1) for x, y, _ in TOWN] + [(-8, 0, 1)], [SITE], id="hamlet"),
    ],
)
def test_no_alarm(tmp_path, loads, sites):
    assert not stray_warnings(*read(write_study(tmp_path, loads, sites)), has_lines=False)


def test_an_existing_line_excuses_a_stray_and_a_proposed_site_does_not(tmp_path):
    customers, (site, other) = read(write_study(tmp_path, TOWN + STRAYS, [SITE, (70, 5, "", 1)]))
    assert stray_warnings(customers, [site, replace(other, is_proposed=True)], has_lines=True)
    supplied = replace(customers, supplier=customers.supplier + "S1")
    assert stray_warnings(supplied, [site], has_lines=False)
    assert not stray_warnings(supplied, [site], has_lines=True)


@pytest.mark.parametrize(
    "folder", ["lisbon", "porto", "../cases/rural-120", "../cases/feeders-rural-600"]
)
def test_no_alarm_in_cities_and_the_country(data, folder):
    assert not stray_warnings(*read(data / folder / "study.json"), has_lines=False)
