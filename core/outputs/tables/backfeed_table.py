"""Building the table that sets the three modes of backfeed side by side, and its notes."""

from __future__ import annotations

from collections.abc import Sequence

from ....i18n import tr
from ...common.formatting import estimate
from ...model.network_summary import BackfeedOption
from ...study.feeder_design import BACKFEED_LABELS
from ...study.schema import Study
from ..formats.columns import COLUMNS, Column, ResultTable, money_column

# A smaller saving is shown as 0.0 minutes, and so gets no price.
_LEAST_MINUTES = 0.05


def backfeed_table(options: Sequence[BackfeedOption], currency: str) -> ResultTable:
    """Return a row for each mode. The savings are against the first, which builds no ties."""
    columns = [
        Column(tr("Backfeed")),
        money_column(tr("Investment"), currency),
        money_column(tr("Interruptions, present value"), currency),
        money_column(tr("Total, with running costs"), currency),
        Column(tr("New ties"), ",.0f"),
        Column(tr("New lines (km)"), ",.1f"),
        Column(tr("New bays"), ",.0f"),
        *(COLUMNS[name] for name in ("saifi", "saidi_min", "unsupplied_mwh")),
        Column(tr("SAIDI saved (minutes a year)"), ",.1f"),
        money_column(tr("Extra investment for each minute saved"), currency),
    ]
    rows = []
    for option in options:
        name = BACKFEED_LABELS[option.mode]
        name = tr("{mode} (the plan)").format(mode=name) if option.is_plan else name
        figures = _figures(option, options[0]) or [None] * (len(columns) - 1)
        rows.append((name, *figures, _remark(option, options[0])))
    return ResultTable(tr("Backfeed compared"), [*columns, Column(tr("Remark"))], rows)


def backfeed_sentences(options: Sequence[BackfeedOption], study: Study) -> list[str]:
    """Say what each mode with new ties saves and costs, and what a second way still leaves dark."""
    base, texts = options[0], []
    spur_mva = study.feeder_design.max_spur_mva if study.feeder_design else 0
    for option in options[1:]:
        if not option.reliability:
            continue
        name = BACKFEED_LABELS[option.mode]
        if (saved := _minutes_saved(option, base)) and saved >= _LEAST_MINUTES:
            extra = option.investment - base.investment
            text = tr(
                "“{mode}” saves {saved:,.1f} minutes of SAIDI a year, for {extra} more investment."
            )
            if extra <= 0:
                text = tr(
                    "“{mode}” saves {saved:,.1f} minutes of SAIDI a year, for no more investment."
                )
            texts.append(text.format(mode=name, saved=saved, extra=estimate(extra, study.currency)))
        if option.mode == "all" and spur_mva:
            text = tr("With “{mode}”, a fault may still leave the largest spur dark: {mva:g} MVA.")
            texts.append(text.format(mode=name, mva=spur_mva))
    return texts


def _minutes_saved(option: BackfeedOption, base: BackfeedOption) -> float | None:
    if option is base or not (option.reliability and base.reliability):
        return None
    return base.reliability.saidi_minutes - option.reliability.saidi_minutes


def _figures(option: BackfeedOption, base: BackfeedOption) -> list[float | None]:
    costs, reliability = option.costs, option.reliability
    if not (costs and reliability):
        return []
    saved, price = _minutes_saved(option, base), None
    if saved and saved >= _LEAST_MINUTES:
        price = max(option.investment - base.investment, 0) / saved
    return [
        *(option.investment, costs.interruptions, costs.total),
        *(option.ties, option.length_km, option.bays),
        *(reliability.saifi, reliability.saidi_minutes, reliability.unserved_mwh),
        *(saved, price),
    ]


def _remark(option: BackfeedOption, base: BackfeedOption) -> str:
    """Say why a mode has no network, or whose search found it, and whether to trust its cost."""
    if not option.costs:
        return " ".join(option.reason.splitlines())
    texts = []
    if option.mode == "economic" and option.costs == base.costs and not option.cut_short:
        texts.append(tr("No new tie was found that pays."))
    if option.found_for != option.mode:
        text = tr("The search for “{mode}” found the cheapest network that keeps these rules.")
        texts.append(text.format(mode=BACKFEED_LABELS[option.found_for]))
        if option.is_plan:
            texts.append(tr("That network has become the plan."))
    if option.cut_short:
        texts.append(tr("Its own search was cut short, so it may cost far more than it needs to."))
    return " ".join(texts)


def backfeed_remarks(table: ResultTable) -> list[str]:
    """Return the table's remarks, each after the name of its mode."""
    return [f"{row[0]}: {row[-1]}" for row in table.rows if row[-1]]


def backfeed_figures(table: ResultTable) -> ResultTable:
    """Return the table without its remarks, and with a column for each mode."""
    return table._replace(columns=table.columns[:-1], rows=[x[:-1] for x in table.rows]).turned()
