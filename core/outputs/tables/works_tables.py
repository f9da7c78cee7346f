"""Building the tables of a plan on existing lines: its works, and what they achieve."""

from __future__ import annotations

import math
from dataclasses import asdict

from ....i18n import tr
from ...model.plan import Plan
from ...model.works import WORK_LABELS, NetworkFigures
from ..formats.columns import COLUMNS, YEAR, Column, ResultTable, money_column


def works_table(plan: Plan, first_year: int, currency: str) -> ResultTable:
    """Return a row for each work, with all that is known of it. The total is the investment."""
    names = plan.site_names()
    rows: list[tuple] = [
        (
            x.number,
            first_year + x.year - 1,
            WORK_LABELS[x.kind],
            names.get(x.substation, x.substation),
            x.feeder,
            x.length_km if x.sections else None,
            x.conductor,
            x.cost,
            x.description,
            x.reason,
            ", ".join(x.close),
            ", ".join(x.open),
            x.x,
            x.y,
        )
        for x in plan.works or ()
    ]
    km = math.fsum(work.length_km for work in plan.works or ())
    rows.append(("", "", tr("All works"), "", "", km, "", plan.investment, *[""] * 6))
    columns = [
        COLUMNS["number"],
        Column(tr("Year"), YEAR),
        Column(tr("Work")),
        Column(tr("Substation")),
        *(COLUMNS[name] for name in ("feeder", "length_km", "conductor")),
        money_column(tr("Cost"), currency),
        COLUMNS["description"],
        Column(tr("Why")),
        Column(tr("To close")),
        Column(tr("To open")),
        COLUMNS["x"],
        COLUMNS["y"],
    ]
    return ResultTable(tr("Works"), columns, rows, ends_in_total=True)


def works_by_kind_table(plan: Plan, currency: str) -> ResultTable:
    """Return the number, the length and the cost of the works of each kind."""
    works = plan.works or ()
    groups = {label: [x for x in works if x.kind == kind] for kind, label in WORK_LABELS.items()}
    rows = [
        (
            label,
            len(own),
            math.fsum(x.length_km for x in own) or None,
            math.fsum(x.cost for x in own),
        )
        for label, own in {**groups, tr("All works"): list(works)}.items()
        if own
    ]
    columns = [
        Column(tr("Work")),
        Column(tr("Number"), ",.0f"),
        COLUMNS["length_km"],
        money_column(tr("Cost"), currency),
    ]
    return ResultTable(tr("Works by kind"), columns, rows, ends_in_total=True)


def outcome_table(
    without: NetworkFigures, with_works: NetworkFigures, last_year: int, currency: str
) -> ResultTable:
    """Return a row for today's network in the last year, and one for the plan's."""
    figures = {
        "feeders": Column(tr("Feeders"), ",.0f"),
        "unsolved_feeders": Column(tr("Feeders whose power flow has no solution"), ",.0f"),
        "unsupplied_points": Column(tr("Supply points without supply"), ",.0f"),
        "substations_over_limit": Column(tr("Substations over a limit"), ",.0f"),
        "highest_substation_loading": Column(tr("Highest loading of a substation"), ".1%"),
        "overloaded_km": Column(tr("Overloaded lines (km)"), ",.2f"),
        "highest_line_loading": Column(tr("Highest loading of a line"), ".1%"),
        "points_outside_voltage": Column(tr("Supply points outside the voltage limit"), ",.0f"),
        "lowest_voltage_pu": COLUMNS["lowest_pu"],
        "loss_kw": Column(tr("Peak loss in the lines (kW)"), ",.1f"),
        "saidi_min": COLUMNS["saidi_min"],
        "running_cost": money_column(tr("Losses and interruptions, present value"), currency),
    }
    before, after = ({**asdict(x), "saidi_min": 60 * x.saidi_hours} for x in (without, with_works))
    for rare in ("unsolved_feeders", "unsupplied_points"):
        if not before[rare]:
            del figures[rare]
    cases = {tr("Without works"): before, tr("With the plan"): after}
    rows = [(name, *(values[key] for key in figures)) for name, values in cases.items()]
    columns = [Column(tr("At the peak of {year}").format(year=last_year)), *figures.values()]
    return ResultTable(tr("Without and with the works"), columns, rows)
