"""Add the layers of a result's GeoPackage to the project, as a styled group.

A layer's role is its name in the GeoPackage, such as "substations". A group's kind says what it
shows: a "plan", the "needs" if nothing is done, the "flow" in the existing lines, a "preview" of
load points, a "comparison" of two runs, or the sites chosen across "scenarios". Both are stored as
custom properties, so they are known when a project is reopened.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from pathlib import Path

from qgis.core import QgsProject, QgsProviderRegistry, QgsVectorLayer

from ...core.common.errors import InputError
from ...core.study.file import STUDY_FILE, load_study
from ...i18n import tr
from .styles import make_temporal, style_layer

ROLE_PROPERTY = "substation_planner/role"
_KIND_PROPERTY = "substation_planner/kind"
# The title of each role's layer, from the top of the map down.
LAYER_TITLES = {
    "site_choices": tr("Sites by scenario"),
    "findings": tr("Findings in the data"),
    "substations": tr("Substations"),
    "yearly_substations": tr("Substations by year"),
    "today_substations": tr("Substations today"),
    "headroom": tr("Headroom by year"),
    "retired_sites": tr("To retire"),
    "works": tr("Numbers of the works"),
    "work_lines": tr("Lines to build"),
    "work_switches": tr("Switching"),
    "unbuilt_sites": tr("Considered, not built"),
    "proposed_sites": tr("Proposed sites"),
    "changes": tr("Changed supplier"),
    "moved_load": tr("Load that moves"),
    "left_out": tr("Customers left out"),
    "open_points": tr("Open points"),
    "switches": tr("Switches"),
    "load_points": tr("Load points"),
    "supply_points": tr("Supply points"),
    "sections": tr("Feeder sections"),
    "feeders": tr("Feeders"),
    "hosting": tr("Room for new load"),
    "today_hosting": tr("Room in today's network"),
    "today_feeders": tr("Feeders today"),
    "finding_lines": tr("Lines of the findings"),
    "customers": tr("Customers"),
    "wards": tr("Wards"),
    "streets": tr("Streets"),
    "barriers": tr("Barriers"),
    "domains": tr("Domains"),
    "yearly_areas": tr("Service areas by year"),
    "today_areas": tr("Service areas today"),
    "service_areas": tr("Service areas"),
}
NEED_ROLES = ("today_substations", "today_areas")
WORK_ROLES = ("works", "work_switches", "work_lines")
NETWORK_ROLES = ("supply_points", "sections")
YEARLY = ("yearly_substations", "yearly_areas")
# These layers show the place. They stay as they are ticked, whatever the theme or the year.
PLACE_ROLES = ("customers", "wards", "streets", "barriers")
# The years would lie on top of each other. The layers about today are shown by their themes.
_ROOM_ROLES = ("hosting", "today_hosting")
_HIDDEN_AT_FIRST = (
    *YEARLY,
    *NEED_ROLES,
    *_ROOM_ROLES,
    "today_feeders",
    "headroom",
    "moved_load",
    "switches",
)
# The legends of these layers are unfolded whatever the theme.
KEYED_ROLES = ("substations", "findings", "work_switches", "work_lines")
# A group of one of these kinds has the map to itself.
WHOLE_MAP_KINDS = ("plan", "needs", "flow", "preview")


def roles_in(geopackage: Path) -> list[str]:
    """Return the roles of the file's layers, top first. Raises InputError if it is unreadable."""
    parts = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(geopackage))
    present = {part.name() for part in parts}
    if not present & {"domains", "changes", "site_choices", "today_areas", "sections"}:
        message = tr("The layers in {file} cannot be read. Put the file back, or plan again.")
        raise InputError(message.format(file=geopackage))
    if "open_points" in present and not _open(geopackage, "open_points").featureCount():
        present.remove("open_points")
    return [role for role in LAYER_TITLES if role in present]


def fields_in(geopackage: Path, role: str) -> list[str]:
    """Return the names of a layer's fields. An earlier version may have written fewer."""
    return list(_open(geopackage, role).fields().names())


def shown_at_first(roles: Collection[str]) -> set[str]:
    """Return those of a run's roles whose layers are ticked when it is first shown."""
    if "today_areas" in roles and "service_areas" not in roles:  # It has only found the need.
        return set(roles) & {*NEED_ROLES, "today_feeders", *PLACE_ROLES}
    # The proposed sites are then among the substations and the unbuilt sites.
    repeated = {"proposed_sites"} if "unbuilt_sites" in roles else set()
    if "sections" in roles:  # The designed network shows these in more detail.
        repeated |= {"feeders", "load_points", "domains"}
    if "works" in roles:  # These would draw the eye from the changes.
        repeated |= {"supply_points", "open_points", "service_areas"}
    return set(roles) - set(_HIDDEN_AT_FIRST) - repeated


def last_year_roles(roles: Collection[str]) -> set[str]:
    """Return the roles that the playing years show only in the last, which they are designed for.

    The map of works has none: it shows today's lines throughout, and each work from its year on.
    """
    return set() if "works" in roles else set(roles) & {*NETWORK_ROLES, "open_points"}


def tick_only(layers: Mapping[str, QgsVectorLayer], roles: Collection[str]) -> None:
    """Tick a result's layers of these roles, and untick the others that do not show the place."""
    for role, layer in layers.items():
        node = QgsProject.instance().layerTreeRoot().findLayer(layer)
        if node and role not in PLACE_ROLES:
            node.setItemVisibilityChecked(role in roles)


def store_style(geopackage: Path, role: str) -> None:
    """Save the style of a role's layer in the file.

    Do this before opening any of the file's layers, because a write upsets layers that are open.
    """
    layer = _open(geopackage, role)
    style_result_layer(layer, role, geopackage)
    layer.saveStyleToDatabase(role, "", True, "")


def open_result_layer(geopackage: Path, role: str, styled: bool = True) -> QgsVectorLayer:
    """Return a role's layer with its stored style, without adding it to the project.

    A result from the command line has no stored style, and gets the plugin's if `styled` is true.
    """
    layer = _open(geopackage, role)
    if styled and not layer.attributeAlias(1):  # a stored style would have set the field aliases
        style_result_layer(layer, role, geopackage)
    if role in YEARLY:
        make_temporal(layer)
    layer.setCustomProperty(ROLE_PROPERTY, role)
    return layer


def style_result_layer(layer: QgsVectorLayer, role: str, file: Path) -> None:
    """Style a layer as suits any study that is saved beside its file."""
    study = file.with_name(STUDY_FILE)
    has_works = role in WORK_ROLES or (role == "sections" and "works" in roles_in(file))
    style_layer(layer, role, load_study(study) if study.exists() else None, has_works)


def _open(geopackage: Path, role: str) -> QgsVectorLayer:
    parts = {"path": str(geopackage), "layerName": role}
    return QgsVectorLayer(
        QgsProviderRegistry.instance().encodeUri("ogr", parts), LAYER_TITLES[role], "ogr"
    )


def add_group(layers: list[QgsVectorLayer], title: str, kind: str) -> None:
    """Put the layers on top of the map, as a group of this title and kind.

    Any earlier preview or comparison is removed. A plan, the needs or a preview also hides the
    plugin's other groups.
    """
    project = QgsProject.instance()
    root = project.layerTreeRoot()
    for group in root.findGroups():
        if group.customProperty(_KIND_PROPERTY) in ("preview", "comparison"):
            project.removeMapLayers(
                [node.layerId() for node in group.findLayers() if _is_result_layer(node.layer())]
            )
            if not group.children():
                root.removeChildNode(group)
        elif group.customProperty(_KIND_PROPERTY) and kind in WHOLE_MAP_KINDS:
            group.setItemVisibilityChecked(False)
            group.setExpanded(False)
    project.addMapLayers(layers, False)
    group = root.insertGroup(0, title)
    group.setCustomProperty(_KIND_PROPERTY, kind)
    roles = [layer.customProperty(ROLE_PROPERTY) for layer in layers]
    shown = shown_at_first(roles)
    for role, layer in zip(roles, layers):
        node = group.addLayer(layer)
        node.setExpanded(True)  # QGIS folds a long legend without telling the view.
        node.setExpanded(role in (*KEYED_ROLES, "sections", "site_choices"))
        node.setItemVisibilityChecked(role in shown)
    group.setExpanded(False)  # the view shows it folded, and follows only a change
    group.setExpanded(True)


def show_only(layer: QgsVectorLayer) -> None:
    """Of the plugin's groups, show the one that holds this layer, and hide the others."""
    for group in QgsProject.instance().layerTreeRoot().findGroups():
        if group.customProperty(_KIND_PROPERTY):
            holds_it = group.findLayer(layer) is not None
            group.setItemVisibilityChecked(holds_it)
            group.setExpanded(holds_it)


def layers_of(geopackage: Path) -> dict[str, QgsVectorLayer]:
    """Return the project's valid layers that come from this GeoPackage, by role."""
    registry = QgsProviderRegistry.instance()
    wanted = geopackage.resolve()
    return {
        layer.customProperty(ROLE_PROPERTY): layer
        for layer in QgsProject.instance().mapLayers().values()
        if _is_result_layer(layer)
        and layer.isValid()
        and Path(registry.decodeUri("ogr", layer.source())["path"]).resolve() == wanted
    }


def _is_result_layer(layer: QgsVectorLayer | None) -> bool:
    return layer is not None and bool(layer.customProperty(ROLE_PROPERTY))
