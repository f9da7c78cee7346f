"""Names a run by what has changed since the run before it, such as "Centro: do not expand"."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from math import isclose
from typing import Any

from ...core.anchoring.overrides import AnchoredOverrides
from ...core.common.errors import InputError
from ...core.common.progress import NO_MONITOR
from ...core.inputs.figures import count_sites
from ...core.model.site import Site
from ...core.outputs.formats.plan_json import PLAN_FILE
from ...core.study.fields import Choice, Flag, Number, Settings
from ...core.study.layers import Layer
from ...i18n import tr
from ..form.override_texts import override_texts
from ..maps.result_folder import ResultFolder

_MOST_CHANGES = 2  # how many a name spells out
# These are described with the sites' names, or change no plan.
_SKIPPED = ("site_rules", "pins", "anchors", "scenarios", "format")


def run_name(before: ResultFolder | None, after: ResultFolder, sites: Sequence[Site]) -> str:
    """Return the name of the run `after`. `sites` are the study's, with x and y in degrees."""
    if before is None or before.study.title != after.study.title:
        return after.study.title if before or after.study.name.strip() else tr("First plan")
    changes = [
        *_override_changes(before, after, sites),
        *_setting_changes(before.study, after.study),
        *_copied_site_changes(before, after),
    ]
    if not changes:
        changes = [*_data_changes(before, after)]
    name = "; ".join(changes[:_MOST_CHANGES]) or tr("Same settings")
    if more := changes[_MOST_CHANGES:]:
        return tr("{changes}; and {count} more").format(changes=name, count=len(more))
    return name


def _override_changes(
    before: ResultFolder, after: ResultFolder, sites: Sequence[Site]
) -> Iterator[str]:
    old, new = (override_texts(AnchoredOverrides.of(run.study), sites) for run in (before, after))
    for site in {**new.rules, **old.rules}:
        if new.rules.get(site) != old.rules.get(site):
            yield f"{site}: {new.rules.get(site, tr('no rule'))}"
    for site in {**new.pins, **old.pins}:
        loads = new.pins.get(site, [])
        if set(loads) != set(old.pins.get(site, [])):
            text = tr("{site}: {count} pinned") if loads else tr("{site}: no pins")
            yield text.format(site=site, count=len(loads))


def _setting_changes(old: Settings, new: Settings) -> Iterator[str]:
    """Yield each setting that differs, with its new value where that is short.

    The tick of the feeder design comes first, because no other setting changes a plan as much.
    """
    for field in sorted(dataclasses.fields(new), key=lambda x: x.name != "feeder_design"):
        was, value = getattr(old, field.name), getattr(new, field.name)
        label = field.metadata["label"]
        if was == value or field.name in _SKIPPED:
            continue
        if isinstance(value, Settings) and isinstance(was, Settings):
            yield from _part_changes(was, value, label)
        elif field.name in ("customers", "sites", "switches"):
            yield from _layer_changes(was or (), value or (), label)
        elif label:
            yield _value_text(field, value)


def _layer_changes(old: Sequence[Layer], new: Sequence[Layer], label: str) -> Iterator[str]:
    if len(old) == len(new):
        for was, layer in zip(old, new):
            yield from _part_changes(was, layer, label)
    elif added := [x.title for x in new if x.title not in [was.title for was in old]]:
        yield tr("With {layers}").format(layers=", ".join(added))
    else:
        yield tr("{setting} changed").format(setting=label)


def _part_changes(old: Settings, new: Settings, label: str) -> Iterator[str]:
    """Yield the changes to a section. Another layer has other fields too, which go unsaid."""
    if isinstance(old, Layer) and isinstance(new, Layer) and new.source and old.title != new.title:
        yield tr("{setting} from {layer}").format(setting=label, layer=new.title)
    else:
        yield from _setting_changes(old, new)


def _value_text(field: dataclasses.Field, value: Any) -> str:
    rule, label, unit = (field.metadata[key] for key in ("rule", "label", "unit"))
    if value is None or value is False:
        return tr("{setting} off").format(setting=label)
    if isinstance(rule, Flag) or isinstance(value, Settings):
        return tr("{setting} on").format(setting=label)
    if isinstance(rule, Number):
        number = f"{100 * value:.6g}%" if unit == "%" else f"{value:,.10g} {unit}"
        return f"{label} {value if 'year' in field.name and not unit else number}".strip()
    if isinstance(value, str):
        return f"{label}: {rule.labels[value] if isinstance(rule, Choice) else value[:30]}"
    return tr("{setting} changed").format(setting=label)


def _copied_site_changes(before: ResultFolder, after: ResultFolder) -> Iterator[str]:
    """Yield each layer of sites that was edited in QGIS, of which each run has its own copy."""
    for old, new in zip(before.study.sites, after.study.sites):
        if old.source != new.source and dataclasses.replace(old, source=new.source) == new:
            try:
                is_same = count_sites([old], NO_MONITOR) == count_sites([new], NO_MONITOR)
            except InputError:
                is_same = False
            if not is_same:
                yield tr("{layer} edited").format(layer=new.title)


def _data_changes(before: ResultFolder, after: ResultFolder) -> Iterator[str]:
    """Yield what has changed in the layers of two runs with the same settings."""
    old, new = (sum(point.mva for point in run.plan.load_points) for run in (before, after))
    if not isclose(old, new):
        yield tr("Demand {mva:,.1f} MVA").format(mva=new)
    try:
        planned_at = (before.folder / PLAN_FILE).stat().st_mtime
        for layer in (*after.study.customers, *after.study.sites):
            is_copy = after.folder.resolve() in layer.path.resolve().parents
            if not is_copy and layer.path.stat().st_mtime > planned_at:
                yield tr("{layer} edited").format(layer=layer.title)
    except OSError:  # The earlier run has been deleted.
        return
