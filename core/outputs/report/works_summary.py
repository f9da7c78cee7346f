"""Saying in a few sentences what a plan on existing lines orders, and what it cures."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ....i18n import tr
from ...common.formatting import length_text, spoken_list
from ...model.plan import Plan
from ...model.works import CONNECTION, NEW_FEEDER, NEW_LINE, NEW_TIE, REPLACEMENT, SWITCHING, Work


def dearest(works: Sequence[Work], count: int) -> list[Work]:
    """Return at most so many works, those that cost the most, in the order of their numbers."""
    return sorted(sorted(works, key=lambda work: -work.cost)[:count], key=lambda work: work.number)


def line_works_clauses(plan: Plan) -> list[str]:
    """Return a clause for each kind of work on the lines, such as "lay 2 new feeders (3.1 km)"."""
    texts = {
        NEW_FEEDER: (tr("lay a new feeder ({km})"), tr("lay {count:,} new feeders ({km})")),
        REPLACEMENT: (tr("replace {km} of line"),) * 2,
        NEW_LINE: (tr("lay a new line ({km})"), tr("lay {count:,} new lines ({km})")),
        CONNECTION: (
            tr("make a new connection ({km})"),
            tr("make {count:,} new connections ({km})"),
        ),
        NEW_TIE: (tr("lay a tie ({km})"), tr("lay {count:,} ties ({km})")),
        SWITCHING: (tr("change an open point"), tr("change {count:,} open points")),
    }
    clauses = []
    for kind, (one, many) in texts.items():
        if own := [work for work in plan.works or () if work.kind == kind]:
            length = length_text(math.fsum(work.length_km for work in own))
            clauses.append((many if len(own) > 1 else one).format(count=len(own), km=length))
    return clauses


def without_works_sentence(plan: Plan) -> str:
    """Say which limits today's network breaks in the last year, or that it breaks none."""
    before, after = plan.without_works, plan.with_works
    if not (before and after and plan.works):
        return ""
    if before.is_within_limits:
        text = tr("Today's network keeps the limits of loading and voltage in the last year.")
        saved = (before.running_cost or 0) - (after.running_cost or 0)
        gain = tr("The works save more in losses and interruptions than they cost.")
        spent = plan.costs.substations + plan.costs.feeders
        return f"{text} {gain}" if saved > spent else text
    faults = {
        tr("feeders that cannot carry their load at all ({:,})"): before.unsolved_feeders,
        tr("substations over a limit ({:,})"): before.substations_over_limit,
        tr("overloaded lines ({:,.2f} km)"): before.overloaded_km,
        tr("supply points outside the voltage limit ({:,})"): before.points_outside_voltage,
        tr("supply points without supply ({:,})"): before.unsupplied_points,
    }
    found = [text.format(figure) for text, figure in faults.items() if figure]
    text = tr("Without works, the last year has {faults}. With them it has none.")
    return text.format(faults=spoken_list(found, len(faults)))
