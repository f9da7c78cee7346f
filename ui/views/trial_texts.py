"""The sentences and tables that say what the edits of a network have done to it."""

from __future__ import annotations

import math
from functools import partial
from typing import Callable

from ...core.analysis.network_trial import Trial
from ...core.common.formatting import bare_id, conductor_text, spoken_list
from ...core.model.network import Section, is_new_tie
from ...core.model.network_evaluation import FeederResult
from ...core.outputs.formats.columns import COLUMNS, Column, ResultTable, money_column
from ...core.workflow.edit_network import NetworkEditor
from ...i18n import tr

_MOST_VIOLATIONS = 8


def verdict(editor: NetworkEditor) -> str:
    """Say what the next click must mend, or else whether the network keeps its limits."""
    now, before, sentences = editor.now, editor.before, []
    if now.loop_count:
        text = tr("A loop is closed within feeder {feeders}.")
        if len(now.meshed_feeders) > 1:
            text = tr("Feeders {feeders} are joined.")
        sentences.append(text.format(feeders=spoken_list(now.meshed_feeders)))
        sentences.append(tr("Open a switch or a line on the yellow path."))
        if editor.possible_tie is not None and not editor.allows_ties:
            sentences.append(tr("To keep a line as a tie, choose another Backfeed and run again."))
    if cut_off := [node for name, node in now.dark.items() if name not in before.dark]:
        text = tr(
            "Customers without supply: {count:,}, with {mva:,.2f} MVA. Close an open point beside "
            "the grey part, or draw a line to it."
        )
        count, mva = sum(x.customers for x in cut_off), sum(abs(x.power) for x in cut_off)
        sentences.append(text.format(count=count, mva=mva))
    if sentences:
        return " ".join(sentences)
    broken, earlier = len(now.checked.violations), len(before.checked.violations)
    text = (
        tr("Limits broken in {year}: {broken}.") if broken else tr("Every limit is met in {year}.")
    )
    if editor.edits and broken != earlier:
        text += " " + tr("Broken before the edits: {earlier}.")
    year = editor.study.economics.calendar_year(editor.year)
    return text.format(year=year, broken=broken, earlier=earlier)


def violations(trial: Trial) -> str:
    """List the broken limits, each on a line."""
    lines = [f"• {x.text}" for x in trial.checked.violations[:_MOST_VIOLATIONS]]
    if (rest := len(trial.checked.violations) - len(lines)) > 0:
        lines.append(tr("And {count:,} more.").format(count=rest))
    return "\n".join(lines)


def figures_table(editor: NetworkEditor) -> ResultTable:
    """Return the network's figures with their changes. A figure that would mislead is blank."""
    now, before, currency = editor.now, editor.before, editor.study.currency

    def total(trial: Trial) -> float:
        return trial.priced.costs.total if trial.can_be_compared_with(before) else math.nan

    def lines(trial: Trial) -> float:
        costs = trial.priced.costs
        return costs.lines + costs.bays + costs.switches

    def index(name: str, trial: Trial) -> float:
        is_sound = trial.can_be_compared_with(before)
        return getattr(trial.checked.reliability, name) if is_sound else math.nan

    figures: dict[Column, Callable[[Trial], float]] = {
        money_column(tr("Total cost"), currency): total,
        money_column(tr("New lines and bays"), currency): lines,
        Column(tr("Line losses (kW)"), ",.1f"): lambda x: sum(_each(x, "loss_kw")),
        Column(tr("Highest loading"), ".1%"): lambda x: max(_each(x, "loading")),
        Column(tr("Lowest voltage (pu)"), ".4f"): lambda x: min(_each(x, "lowest_voltage_pu")),
        COLUMNS["saidi_min"]: partial(index, "saidi_minutes"),
        COLUMNS["saifi"]: partial(index, "saifi"),
    }
    rows = []
    for column, figure in figures.items():
        change = figure(now) - figure(before)
        signed = column._replace(form="+" + column.form).show(change)
        is_same = not column.show(change).strip("-0.%")
        rows.append((column.label, column.show(figure(now)), "" if is_same else signed))
    return ResultTable("", [Column(""), Column(tr("Now"), "s"), Column(tr("Change"), "s")], rows)


def _each(trial: Trial, name: str) -> list[float]:
    """Return a figure of every feeder, or NaN alone unless they all have it."""
    values = [getattr(feeder, name) for feeder in trial.checked.feeders]
    return values if values and not any(map(math.isnan, values)) else [math.nan]


def feeders_table(editor: NetworkEditor) -> ResultTable:
    """Return the feeders that the edits change, each figure as it was and as it is."""
    before, now = (dict(zip(x.bays, x.checked.feeders)) for x in (editor.before, editor.now))
    columns = {
        "load_mva": Column(tr("MVA"), ",.2f"),
        "loading": Column(tr("Loading"), ".0%"),
        "lowest_voltage_pu": Column(tr("Lowest pu"), ".3f"),
    }

    def cells(feeder: FeederResult | None) -> list[str]:
        return [x.show(feeder and getattr(feeder, name)) for name, x in columns.items()]

    rows = [
        (feeder.id, *(f"{was} → {is_now}" for was, is_now in zip(old, new)))
        for bay, feeder in {**now, **before}.items()
        if (old := cells(before.get(bay))) != (new := cells(now.get(bay)))
    ]
    return ResultTable("", [Column(tr("Feeder")), *columns.values()], sorted(rows))


def edit_texts(editor: NetworkEditor) -> list[str]:
    """Return a numbered line for each edit."""
    is_open = dict(enumerate(x.is_open for x in editor.network.sections)) if editor.edits else {}
    ties = {x.position for x in editor.edits if not x.drawn}
    ties = {x for x in ties if x in is_open and is_new_tie(editor.network.sections[x])}
    texts = []
    for number, (position, drawn, is_tie) in enumerate(editor.edits, 1):
        section = editor.now.sections[position]
        if drawn:
            text = tr("Drew {id}: {km:,.2f} km of {conductor}, from {start} to {end}").format(
                id=section.id,
                km=section.length_km,
                conductor=conductor_text(section.conductor, section.circuits),
                start=section.from_node,
                end=section.to_node,
            )
        elif is_tie:
            is_open[position] = True
            ties.add(position)
            text = tr("Kept {id} as a tie").format(id=section.id)
        else:
            was_open = is_open.get(position, False)
            is_open[position] = not was_open
            text = _switching_text(section, was_open, editor.has_switches)
            if position in ties:
                text = tr("Closed the tie {id}") if was_open else tr("Opened the tie {id}")
                text = text.format(id=section.id)
        texts.append(f"{number}. {text}")
    return texts


def _switching_text(section: Section, was_open: bool, has_switches: bool) -> str:
    if section.device:
        text = tr("Closed switch {id}") if was_open else tr("Opened switch {id}")
    elif section.replaces and not was_open:
        text = tr("Opened line {old}, which is then not replaced")
    elif not section.is_existing:
        text = tr("Put back the new line {id}") if was_open else tr("Left out the new line {id}")
    elif was_open:
        text = tr("Closed line {id}")
    else:
        text = (
            tr("Opened line {id}, which has no switch") if has_switches else tr("Opened line {id}")
        )
    return text.format(id=bare_id(section.id), old=bare_id(section.replaces))


def pointer_text(section: Section) -> str:
    """Say what a click on a section would do."""
    if section.device:
        text = (
            tr("Click to close switch {id}.")
            if section.is_open
            else tr("Click to open switch {id}.")
        )
    else:
        text = (
            tr("Click to close line {id}.") if section.is_open else tr("Click to open line {id}.")
        )
    return text.format(id=bare_id(section.id))
