"""Chooses one of the layers, sheets or folders that a file holds."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ....i18n import tr
from ...common.errors import InputError
from ...common.formatting import abbreviated_list
from ...study.layers import Layer
from ..parsing.table import find_field, layer_error


def choose_layer(layer: Layer, names: Sequence[str], fits: Callable[[str], bool]) -> str:
    """Return the one of `names` that the settings ask for, or else the only one that `fits`.

    If that leaves none or several, an InputError lists the names to choose from.
    """
    if layer.layer:
        found = [name for name in names if name == layer.layer] or [
            name for name in names if name.strip().casefold() == layer.layer.strip().casefold()
        ]
    else:
        found = list(names) if len(names) == 1 else [name for name in names if fits(name)]
    if len(found) != 1:
        raise name_a_layer(layer, names)
    return found[0]


def has_fields(layer: Layer, names: Sequence[str]) -> bool:
    """Return whether `names` has every field that the layer's settings name."""
    return all(find_field(field, names) for field in layer.field_names)


def name_a_layer(layer: Layer, names: Sequence[str]) -> InputError:
    """Return the error that asks the planner to choose among `names`."""
    if not names:
        return layer_error(layer.title, tr("the file holds no layer. Choose another file."))
    problem = tr("name one of the layers of {file} (the key layer): {names}.")
    return layer_error(
        layer.title, problem.format(file=layer.path.name, names=abbreviated_list(names, 12))
    )
