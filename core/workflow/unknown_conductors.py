"""Refusing a study whose existing lines have conductors that its catalogue lacks."""

from __future__ import annotations

from ...i18n import tr
from ..common.errors import InputError
from ..model.network import NetworkInstance


def unknown_conductors_text(instance: NetworkInstance | None) -> str:
    """List the conductors of the existing lines that are unknown, or return "" if none is."""
    if not instance or not instance.existing:
        return ""
    used = {x.conductor for x in instance.existing.network.sections if not x.device}
    unknown = sorted(used - {conductor.name for conductor in instance.conductors})
    text = tr(
        "The existing lines have conductors that are not in the catalogue: {names}. Add them to "
        "it, or map them to those that it has (lines.conductor_names)."
    )
    names = [f"“{name}”" if name else tr("a blank one") for name in unknown]
    return text.format(names=", ".join(names)) if names else ""


def refuse_unknown_conductors(instance: NetworkInstance | None) -> None:
    """Raise one InputError that lists them all, if there are any."""
    if text := unknown_conductors_text(instance):
        raise InputError(text)
