"""Substation planning without QGIS. Only the names in `__all__` are public.

from substation_planner.core import load_study, run_study

plan = run_study(load_study("study.json"), "result")
print(plan.costs.total)
"""

from .common.errors import Cancelled, InputError, NoFeasiblePlan, PlannerError
from .common.progress import Progress
from .model.flow import Flow
from .model.needs import Needs
from .model.plan import Plan
from .outputs.formats.plan_json import read_plan
from .study.file import load_study
from .study.schema import Study
from .workflow.export_network import export_network
from .workflow.flow import run_flow
from .workflow.needs import find_needs
from .workflow.run import run_study

__all__ = [
    "Cancelled",
    "Flow",
    "InputError",
    "Needs",
    "NoFeasiblePlan",
    "Plan",
    "PlannerError",
    "Progress",
    "Study",
    "export_network",
    "find_needs",
    "load_study",
    "read_plan",
    "run_flow",
    "run_study",
]
