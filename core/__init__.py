"""Substation planning without QGIS. Only the names in `__all__` are public.

from substation_planner.core import load_study, run_study

plan = run_study(load_study("study.json"), "result")
print(plan.costs.total)
"""

from .errors import Cancelled, InputError, NoFeasiblePlan, PlannerError
from .model.plan import Plan
from .monitor import Progress
from .outputs.plan_file import read_plan
from .pipeline import run_study
from .study.file import load_study
from .study.schema import Study

__all__ = [
    "Cancelled",
    "InputError",
    "NoFeasiblePlan",
    "Plan",
    "PlannerError",
    "Progress",
    "Study",
    "load_study",
    "read_plan",
    "run_study",
]
