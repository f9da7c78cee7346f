import json
import math

import pytest

from substation_planner.core import NoFeasiblePlan, load_study, run_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.workflow.prepare import prepare
from support.exhaustive import optimum, random_study
from support.studies import write_study


def test_search_and_bound_cover_replacement_retirement_and_existing_feeders(tmp_path):
    plans = []
    for seed in range(16):
        arguments = random_study(seed, loads=4)
        arguments["sites"][0] = (*arguments["sites"][0][:2], "10", 0)
        arguments["network"].update(existing_feeders=True, replace_units=True)
        arguments["economics"].update(removal_cost=25_000)
        rules = {"S1": {"rule": "retired"}} if seed % 4 == 0 else {}
        file = write_study(tmp_path, **arguments, site_rules=rules)
        document = json.loads(file.read_text())
        document["customers"]["growth_rate"] = 0.05
        file.write_text(json.dumps(document))
        study = load_study(file)
        best = optimum(prepare(study, NO_MONITOR).instance)
        if best == math.inf:
            with pytest.raises(NoFeasiblePlan):
                run_study(study)
            continue
        plans.append(plan := run_study(study))
        assert plan.lower_bound <= best * (1 + 1e-9)
        assert plan.costs.total == pytest.approx(best)
    assert any(row.removed_mva for plan in plans for row in plan.substations)
    assert any(plan.restrictions.retired for plan in plans)
