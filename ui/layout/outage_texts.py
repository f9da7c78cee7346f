"""What is said about one outage, in the panel and on its printed page."""

from __future__ import annotations

from ...core.analysis.outage_effects import BACKFED, DARK, MOVED, RECLOSED, Load
from ...core.common.formatting import abbreviated_list, bare_id, whole_id
from ...core.model.restoration import CLOSE, LINE_FAULT, OPEN, UNIT_OUTAGE
from ...core.outputs.formats.columns import Column, ResultTable
from ...core.outputs.tables.switching_tables import loaded_points
from ...core.study.feeder_design import FeederDesign
from ...core.workflow.try_outage import TriedOutage
from ...i18n import tr
from ..maps.outage_layers import LOOKS

_CUSTOMERS, _MVA = Column(tr("Customers"), ",.0f"), Column(tr("MVA"), ",.2f")
_MOST_NAMED = 8


def title(outage: TriedOutage) -> str:
    """Say what has failed."""
    plan, checked = outage.plan, outage.checked
    if plan.kind != LINE_FAULT:
        text = tr("All of {site} fails")
        if plan.kind == UNIT_OUTAGE:
            text = tr("The largest transformer of {site} fails")
        return text.format(site=outage.site_names[plan.failed])
    index, line = next(x for x in enumerate(checked.network.sections) if x[1].id == plan.failed)
    return tr("Line {line} of feeder {feeder} fails").format(
        line=bare_id(whole_id(line.replaces or line.id)),
        feeder=checked.feeders[checked.sections.feeder[index]].id,
    )


def outcome(outage: TriedOutage) -> str:
    """Say who loses supply, and who stays dark for how long."""
    plan, (switching_h, repair_h) = outage.plan, _hours(outage)
    if not (plan.interrupted_mva or plan.interrupted_customers):
        if plan.kind != UNIT_OUTAGE:
            return tr("It supplies no load, so no customer goes dark.")
        if plan.steps:
            return tr("No customer stays dark, once load is moved to other substations.")
        return tr("The other transformers carry its load, and no customer goes dark.")
    out = Load(plan.interrupted_customers, plan.interrupted_mva)
    dark = Load(plan.dark_customers, plan.dark_mva)
    lost = tr("Supply is lost to {load}.").format(load=_load_text(out))
    if not any(dark):
        return f"{lost} {tr('All is back after {hours:g} h.').format(hours=switching_h)}"
    text = tr("Dark until the repair: {load}.")
    if plan.kind == LINE_FAULT:
        text = tr("Dark for {hours:g} h, until the repair: {load}.")
    load = _load_text(dark) if plan.is_least else tr("at most {load}").format(load=_load_text(dark))
    text = text.format(hours=repair_h, load=load)
    return text if _load_cells(dark) == _load_cells(out) else f"{lost} {text}"


def loads_table(outage: TriedOutage) -> tuple[ResultTable, list[int]]:
    """Return a row of texts for each fate that some load has, and those fates."""
    switching_h, repair_h = _hours(outage)
    back, repair = (tr("{hours:g} h").format(hours=x) for x in (switching_h, repair_h))
    repair = repair if outage.plan.kind == LINE_FAULT else tr("the repair")
    times = {RECLOSED: back, BACKFED: back, DARK: repair, MOVED: tr("a moment")}
    fates = [x for x in (RECLOSED, BACKFED, DARK, MOVED) if any(outage.effects.loads[x])]
    rows = []
    for fate in fates:
        label, load = LOOKS[fate].label, outage.effects.loads[fate]
        if fate == DARK and not outage.plan.is_least:
            label = tr("Stays dark, at most")
        rows.append((label, *_load_cells(load), times[fate]))
    columns = [
        Column(""),
        *(Column(x, "s") for x in (_CUSTOMERS.label, _MVA.label, tr("Back after"))),
    ]
    return ResultTable(tr("What becomes of the load"), columns, rows), fates


def steps_table(outage: TriedOutage) -> ResultTable:
    """Return a row for each step, which names any load that a tie then supplies."""
    rows, dark = [], set(outage.plan.dark)
    sections = outage.checked.network.sections
    shedding = {x.id for x in sections if x.from_node in dark or x.to_node in dark}
    for number, (step, switch) in enumerate(zip(outage.plan.steps, outage.switches), 1):
        text, pickup = switch.sentence(step), outage.effects.pickups.get(step.section)
        if step.action == CLOSE and pickup and any(pickup.load):
            fed = tr("{step}: feeder {feeder} takes {load}")
            fed = fed if pickup.feeder else tr("{step}, which supplies {load}")
            text = fed.format(step=text, feeder=pickup.feeder, load=_load_text(pickup.load))
        elif step.action == OPEN and step.section in shedding:
            text = tr("{step}, to shed load").format(step=text)
        elif step.action == OPEN:
            text = tr("{step}, to pass load to another feeder").format(step=text)
        rows.append((f"{number}. {text}",))
    return ResultTable(tr("Switching, in order"), [Column("")], rows)


def _dark_points(outage: TriedOutage) -> str:
    """Name the supply points that wait for the repair, or return "" if none does."""
    loaded = loaded_points(outage.checked)
    names = [name for name in outage.plan.dark if name in loaded]
    text = tr("Supply points that stay dark: {names}.")
    return text.format(names=abbreviated_list(names, _MOST_NAMED)) if names else ""


def conditions(outage: TriedOutage) -> str:
    """Say who stays dark, what the power flow has confirmed, and what the figures rest on."""
    plan, texts = outage.plan, [tr("The load is that of the peak of {year}.")]
    if plan.loading:
        texts = [
            tr(
                "Power flow of the switched feeders at the peak of {year}: highest loading "
                "{loading:.0%}, lowest voltage {voltage:.1%}."
            )
        ]
    if plan.dark_mva and not plan.is_least:
        texts.append(tr("Other switching may leave less dark."))
    elif plan.dark_mva:
        texts.append(tr("No switching within the limits leaves less dark."))
    if plan.kind == LINE_FAULT and not plan.steps:
        texts.append(tr("No steps are given, as a closed loop may feed the fault from two sides."))
    if plan.kind == LINE_FAULT:
        texts.append(tr("The times are assumed."))
    elif plan.dark_mva:
        texts.append(tr("The study gives no time for such a repair."))
    said = " ".join(texts).format(
        year=outage.year, loading=plan.loading, voltage=plan.lowest_voltage_pu
    )
    return f"{_dark_points(outage)} {said}".strip()


def _hours(outage: TriedOutage) -> tuple[float, float]:
    """Return the hours to switch, and those to repair a line."""
    study = outage.study
    return (study.feeder_design or FeederDesign()).switching_hours, study.network.repair_hours


def _load_text(load: Load) -> str:
    text = (
        tr("1 customer ({mva} MVA)") if load.customers == 1 else tr("{count} customers ({mva} MVA)")
    )
    count, mva = _load_cells(load)
    return text.format(count=count, mva=mva)


def _load_cells(load: Load) -> tuple[str, str]:
    """Return the customers and the MVA. A small load gets a further decimal."""
    return _CUSTOMERS.show(load.customers), f"{load.mva:.3f}" if load.mva < 0.1 else _MVA.show(
        load.mva
    )
