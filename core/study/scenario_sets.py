"""Defines the ready-made sets of scenarios that a user can compare.

A scenario is a named variant of a study (the settings of a run), given by the settings that it
changes. The keys of `SCENARIO_SETS` are the choices of the command line's --set flag.
"""

from __future__ import annotations

from ...i18n import tr
from .schema import Scenario

SCENARIO_SETS = {
    "growth": (
        Scenario(tr("Low growth"), {"customers": {"extra_growth": -0.02}}),
        Scenario(tr("Base growth")),
        Scenario(tr("High growth"), {"customers": {"extra_growth": 0.02}}),
    ),
    "interruptions": (
        Scenario(tr("With interruption cost")),
        Scenario(tr("Without interruption cost"), {"economics": {"interruption_cost_per_kwh": 0}}),
    ),
}
