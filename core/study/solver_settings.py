"""Declares the part of the study that chooses the search method and its limits."""

from __future__ import annotations

from dataclasses import dataclass

from ...i18n import tr
from .fields import Choice, Number, Settings, setting


@dataclass(frozen=True)
class SolverSettings(Settings):
    """Chooses the search method, and says when the search ends.

    The method "paper" is the published evolutionary algorithm that this program is based on. Only
    it uses `population`, `expert_rate` and `selection_rate`. ASSA is that paper's heuristic for
    assigning loads to substations.
    """

    method: str = setting(
        "hybrid",
        Choice({"hybrid": tr("Hybrid (recommended)"), "paper": tr("As published")}),
        tr("Method"),
        tip=tr("Both are ASSA in an evolutionary algorithm. Hybrid finds cheaper plans, sooner."),
    )
    seed: int = setting(
        1,
        Number(0, 2**31 - 1, whole=True),
        tr("Seed"),
        tip=tr("With no time limit, the same seed gives the same plan."),
    )
    time_limit_s: float | None = setting(
        None,
        Number(0.01, 1e6),
        tr("Time limit"),
        "s",
        tr("For the whole run. Without one, the search ends when it finds no better plans."),
    )
    generations: int | None = setting(
        None,
        Number(1, 1e9, whole=True),
        tr("Generations"),
        tip=tr("End the search after this many."),
    )
    population: int = setting(
        64,
        Number(4, 4096, whole=True),
        tr("Population"),
        tip=tr("The plans that the published method keeps at a time."),
    )
    expert_rate: float = setting(
        0.3,
        Number(0, 1),
        tr("Expert start"),
        "%",
        tr("The share of the published method's first plans whose service areas come from ASSA."),
    )
    selection_rate: float = setting(
        0.8,
        Number(0, 1),
        tr("Expert selection"),
        "%",
        tr("The share of the published method's plans that ASSA redraws in each generation."),
    )

    def uses(self, name: str) -> bool:
        return self.method == "paper" or name not in ("population", "expert_rate", "selection_rate")
