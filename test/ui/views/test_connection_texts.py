"""The sentences on a reinforcement, on a town planned by hand."""

from dataclasses import replace

from substation_planner.core import run_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.workflow.connect_load import LoadConnector
from substation_planner.core.workflow.prepare import prepare
from substation_planner.ui.views.connection_texts import reinforcement_details
from support.studies import ORIGIN
from support.two_substations import two_substations


def test_the_parts_of_a_reinforcement_add_up_and_unchecked_lead_times_are_named(tmp_path):
    study = two_substations(tmp_path, currency="EUR")
    connector = LoadConnector(prepare(study, NO_MONITOR), run_study(study))
    search = connector.reinforcement(*(ORIGIN + (3000, 0)), 5, 2031, NO_MONITOR)
    text = reinforcement_details(connector, search)
    assert "50,000 EUR for substation works, 30,000 EUR for the new load's feeder and 0 EUR" in text
    assert "Lead times were not checked" in text
    saving = replace(search.found, extra_investment=60_000, other_feeders_cost=-20_000)
    text = reinforcement_details(connector, search._replace(found=saving))
    assert "less 20,000 EUR saved on other feeders, which makes 60,000 EUR" in text
