import pandas as pd
import pytest

from substation_planner.core import InputError, load_study, read_plan, run_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.workflow.saved_run import planned_headroom, prepare_again
from support.two_substations import two_substations


@pytest.mark.parametrize(
    ("file", "column", "change", "said"),
    [
        ("loads.csv", "mva", 1, "customers or their demand differ"),
        ("loads.csv", "x", 300, "routes, sites or costs differ"),
        ("sites.csv", "installed", "+10", "substations or their transformers differ"),
    ],
)
def test_a_changed_layer_is_refused(tmp_path, file, column, change, said):
    study = two_substations(tmp_path, network={"existing_feeders": False})
    plan, table = run_study(study), pd.read_csv(tmp_path / file)
    table.loc[0, column] += change
    table.to_csv(tmp_path / file, index=False)
    with pytest.raises(InputError, match=f"changed since this run.*{said}"):
        prepare_again(study, plan, NO_MONITOR)


def test_a_layer_that_has_gone_is_named(tmp_path):
    plan = run_study(study := two_substations(tmp_path))
    (tmp_path / "loads.csv").unlink()
    with pytest.raises(InputError, match=r"can no longer be read.*loads\.csv"):
        prepare_again(study, plan, NO_MONITOR)


@pytest.mark.parametrize("run", ["first run", "second run"])
def test_a_released_run_gets_its_headroom(released, run):
    study, plan = (
        load_study(released / "runs" / run / "study.json"),
        read_plan(released / "runs" / run),
    )
    rows = planned_headroom(prepare_again(study, plan, NO_MONITOR), plan)
    last = {row.substation: row.load_mva for row in rows if row.year == study.economics.years}
    assert last == pytest.approx({row.id: row.load_mva for row in plan.substations})
