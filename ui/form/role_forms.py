"""Says which layers are offered, and which settings are shown, for each role that a layer can have.

A layer's "role" is its key in the study (the settings of a run), such as "customers". "domains" are
the small areas whose customers are summed into one load point; "allowed" and "excluded" are the
land on which new sites may and may not be proposed.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from qgis.core import QgsVectorLayer, QgsWkbTypes

from ...core.inputs.guessing import words
from ...core.study.existing_lines import LineLayer, SwitchLayer
from ...core.study.layers import Barriers, CustomerLayer, Domains, HvLines, Layer, SiteLayer
from ...i18n import tr
from .conductor_table import ConductorTable

# The rows of a form, each given as the names of the settings that stand side by side in it.
Rows = Sequence[Sequence[str]]

# Only the design of feeders needs these fields of the customers.
DESIGN_FIELDS = ("kvar_field", "count_field", "transformer_field")

_Geometry = QgsWkbTypes.GeometryType
_POINTS, _LINES = _Geometry.PointGeometry, _Geometry.LineGeometry
_POLYGONS, _TABLES = _Geometry.PolygonGeometry, _Geometry.NullGeometry


class RoleForm(NamedTuple):
    """What a picker offers and shows for one role."""

    settings_class: type[Layer]
    geometry_types: Sequence[Any]  # those that are usual for the role
    rows: Rows = ()  # always shown below the layer
    advanced_rows: Rows = ()  # shown only on request
    name_words: Sequence[str] = ()  # in the name of a layer that is suggested, likeliest first
    other_geometry_types: Sequence[Any] = ()  # these are offered too, but never suggested
    caption: str = ""  # An optional layer that has one takes a single row until it is chosen.
    has_positions: bool = True

    def offers(self, layer: QgsVectorLayer) -> bool:
        """Return whether the layer may suit. A table may hold any shapes, and so may a drawing."""
        unknown = (_TABLES, _Geometry.UnknownGeometry)
        return layer.geometryType() in (*self.geometry_types, *self.other_geometry_types, *unknown)

    def likely_layer(self, layers: Sequence[QgsVectorLayer]) -> QgsVectorLayer | None:
        """Return the layer whose name best suits the role, or None if none does."""
        usual = [layer for layer in layers if layer.geometryType() in self.geometry_types]
        named = (x for pattern in self.name_words for x in usual if words.says(x.name(), pattern))
        return next(named, None)


ROLE_FORMS = {
    "customers": RoleForm(
        CustomerLayer,
        (_POINTS, _POLYGONS, _TABLES),
        rows=(("demand_field", "demand_unit"), ("scale", "growth_rate")),
        advanced_rows=(
            ("id_field", "growth_field"),
            ("extra_growth", "scale_field"),
            ("supplier_field",),
            ("year_field", "from_year"),
            *((name,) for name in DESIGN_FIELDS),
            ("node_field",),
        ),
        name_words=(words.CUSTOMERS, words.METERS),
    ),
    "domains": RoleForm(
        Domains,
        (_POLYGONS,),
        rows=(("id_field", "name_field"),),
        name_words=(words.WARDS, words.ZONES),
        other_geometry_types=(_LINES,),  # closed lines, as drawings have them
    ),
    "sites": RoleForm(
        SiteLayer,
        (_POINTS, _POLYGONS, _TABLES),
        rows=(("installed_field", "name_field"), ("cost_field", "site_cost")),
        advanced_rows=(
            ("id_field", "rule_field"),
            ("max_transformers_field", "max_mva_field"),
            ("peak_field",),
        ),
        name_words=(words.SITES, words.SUBSTATIONS),
    ),
    "lines": RoleForm(
        LineLayer,
        (_LINES,),
        rows=(("conductor_field", "open_field"), ("from_field", "to_field")),
        advanced_rows=(
            ("id_field", "feeder_field"),
            ("length_field", "length_unit"),
            ("circuits_field",),
            ("snap_m",),
            ("reach_m",),
        ),
        name_words=(r"\bline|linha|linea|ligne|leitung|cable|kabel|trecho|tramo|ssdmt",),
        caption=tr("Existing lines"),
    ),
    "switches": RoleForm(
        SwitchLayer,
        (_POINTS, _LINES),
        rows=(("open_field", "kind_field"), ("from_field", "to_field")),
        advanced_rows=(("id_field",),),
        name_words=(r"switch|schalter|chave|se[cz]+ion|interrup|breaker|reclos|fuse|unsemt",),
        caption=tr("Switches"),
    ),
    "conductors": RoleForm(
        ConductorTable,
        (_TABLES,),
        rows=(
            ("code_field", "price_field"),
            ("resistance_field", "reactance_field", "current_field"),
        ),
        name_words=(r"condu[ct]|cable|kabel|leiter|line ?(code|type)|catalog|segcon",),
        caption=tr("From a table"),
        has_positions=False,
    ),
    "streets": RoleForm(Layer, (_LINES,)),
    "barriers": RoleForm(Barriers, (_LINES, _POLYGONS), rows=(("crossing_cost",),)),
    "hv_lines": RoleForm(HvLines, (_LINES,), rows=(("cost_per_km",),)),
    "allowed": RoleForm(Layer, (_POINTS, _POLYGONS), other_geometry_types=(_LINES,)),
    "excluded": RoleForm(Layer, (_POLYGONS,), other_geometry_types=(_LINES,)),
}
