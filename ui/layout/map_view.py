"""What the canvas shows of a result, which is what its printed map shows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsFeature,
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProject,
    QgsProviderRegistry,
    QgsRectangle,
    QgsRenderContext,
    QgsVectorLayer,
)

from ...core.model.needs import Needs
from ...core.study.schema import layer_entries
from ..maps.base_map import is_base_map
from ..maps.highlight import ChosenSite
from ..maps.result_folder import FlowFolder, NeedsFolder, ResultFolder, Run
from ..maps.result_layers import LAYER_TITLES, ROLE_PROPERTY, WORK_ROLES, YEARLY, last_year_roles
from ..maps.symbols import belongs_to
from ..maps.themes import THEMES, TODAYS_ROOM_THEMES, colouring_of

# These roles belong to a group of their own, which lies over a plan.
_OVERLAYS = ("changes", "site_choices")
_AREA_ROLES = ("yearly_areas", "today_areas", "service_areas")
# The role of the result's layer that repeats an input, by the input's key in the study.
_REPEATS = {
    "customers": "customers",
    "streets": "streets",
    "barriers": "barriers",
    "domains": "wards",
    "sites": "unbuilt_sites",
    "lines": "sections",
}


class PanelChoices(NamedTuple):
    """The calendar year that is playing, the run that is compared, and the site that is chosen."""

    year: int | None = None
    baseline: ResultFolder | None = None
    site: ChosenSite | None = None
    baseline_name: str = ""


def role_of(layer: QgsMapLayer) -> str:
    """Return a layer's name in its result's GeoPackage, or "" if it is no part of a result."""
    return str(layer.customProperty(ROLE_PROPERTY) or "")


class MapView:
    """A run as it is shown. `by_role` has its layers, and `layers` those to print, top first.

    `year` is the calendar year of the map. `playing_year` is set if the yearly layers are limited
    to it by time, as the temporal controller does.
    """

    def __init__(
        self,
        project: QgsProject,
        run: Run,
        by_role: dict[str, QgsVectorLayer],
        choices: PanelChoices,
    ) -> None:
        self.project, self.run, self.by_role, self.choices = project, run, by_role, choices
        self.crs = QgsCoordinateReferenceSystem(run.crs)
        self.flow = run if isinstance(run, FlowFolder) else None
        self.colouring = colouring_of(by_role)
        self._ticked = _ticked_layers(project, by_role)
        roles = {role_of(layer) for layer in self._ticked}
        repeated = {
            (Path(entry["source"]), entry.get("layer"))
            for key, entry in layer_entries(run.study.to_document())
            if _REPEATS.get(key) in roles
        }
        self.layers = [
            layer for layer in self._ticked if not any(_reads(layer, *x) for x in repeated)
        ]
        economics = run.study.economics
        self.last_year = economics.calendar_year(economics.years)
        if self.flow:  # It has one year only.
            self.last_year = self.flow.flow.calendar_year
        self.playing_year = None
        if roles & set(YEARLY) and self.colouring.year is None:
            year = choices.year or self.last_year
            self.playing_year = min(max(year, economics.calendar_year(1)), self.last_year)
        if self.playing_year and self.playing_year < self.last_year:
            self.layers = [x for x in self.layers if role_of(x) not in last_year_roles(by_role)]
        self.year = self.colouring.year or self.playing_year or self.last_year
        if self.colouring.theme in TODAYS_ROOM_THEMES:
            self.year = economics.calendar_year(0)
        usual = "today_areas" if self.needs else "sections" if self.flow else "service_areas"
        self.areas = by_role[next((x for x in _AREA_ROLES if x in roles), usual)]

    def show_instead(self, layers: Sequence[QgsVectorLayer], year: int) -> None:
        """Print these layers of one calendar year in place of the run's, over any base map."""
        self.layers = [*layers, *filter(is_base_map, self.layers)]
        self.year, self.playing_year, self.choices = year, None, PanelChoices()

    @property
    def result(self) -> ResultFolder:
        """The run with its plan. Only a view without `needs` or `flow` is sure to have one."""
        if not isinstance(self.run, ResultFolder):
            raise TypeError("the run has no plan")
        return self.run

    @property
    def identity(self) -> list[str]:
        """Texts that differ between any two views that need different layouts."""
        _, baseline, site, _ = self.choices
        others = (self.playing_year, baseline and baseline.folder, site and site.id)
        ids = (layer.id() for layer in sorted(self._ticked, key=lambda x: not role_of(x)))
        return [self.colouring.style_name, *ids, *(str(x) for x in others if x)]

    @property
    def needs(self) -> Needs | None:
        """What happens if nothing is done, if the map is of that and not of a plan."""
        if isinstance(self.run, NeedsFolder):
            return self.run.needs
        is_of_today = THEMES[self.colouring.theme].role in ("today_areas", "today_hosting")
        return self.result.plan.needs if is_of_today else None

    @property
    def site_names(self) -> dict[str, str]:
        """The name of each substation that the map may show, by its id."""
        if needs := self.needs:
            return {site.id: site.name for site in needs.substations}
        if self.flow:
            return {row["id"]: row["name"] for row in self.flow.rows("substations")}
        return self.result.plan.site_names()

    @property
    def coloured_areas(self) -> QgsVectorLayer | None:
        """The layer of service areas, if each has its substation's own colour."""
        renderer = self.areas.renderer()
        is_by_name = renderer.type() == "categorizedSymbol"
        return self.areas if is_by_name and renderer.classAttribute() == "substation" else None

    def area_extents(self) -> dict[str, QgsRectangle]:
        """Return the extent of each substation's area on the map, by the substation's id.

        One whose only customers share their position with another's has no area.
        """
        areas = {x["substation"]: x.geometry() for x, _ in self.drawn(self.areas)}
        return {site: area.boundingBox() for site, area in areas.items() if not area.isEmpty()}

    def drawn(
        self, layer: QgsVectorLayer, extent: QgsRectangle | None = None, only: str = ""
    ) -> Iterator[tuple[QgsFeature, set[str]]]:
        """Yield the features that a map of `extent` draws, each with the keys of its legend items.

        With `only`, they are those of the substation that has this id.
        """
        request = QgsFeatureRequest()
        if extent is not None:
            to_layer = QgsCoordinateTransform(self.crs, layer.crs(), self.project)
            try:
                request.setFilterRect(to_layer.transformBoundingBox(extent))
            except QgsCsException:
                return
            request.setFlags(QgsFeatureRequest.Flag.ExactIntersect)
        if only:
            request.setFilterExpression(belongs_to(layer, QgsExpression.quotedString(only)))
        elif self.playing_year and role_of(layer) in YEARLY:
            request.setFilterExpression(f"calendar = {self.playing_year}")
        elif self.playing_year and role_of(layer) in WORK_ROLES:
            request.setFilterExpression(f"calendar <= {self.playing_year}")
        context, renderer = QgsRenderContext(), layer.renderer().clone()
        scopes = QgsExpressionContextUtils.globalProjectLayerScopes(layer)
        context.setExpressionContext(QgsExpressionContext(scopes))
        renderer.startRender(context, layer.fields())
        try:
            for feature in layer.getFeatures(request):
                context.expressionContext().setFeature(feature)
                if renderer.willRenderFeature(feature, context):
                    yield feature, set(renderer.legendKeysForFeature(feature, context))
        finally:
            renderer.stopRender(context)


def _ticked_layers(project: QgsProject, by_role: dict[str, QgsVectorLayer]) -> list[QgsMapLayer]:
    """Return the result's ticked layers, any overlay and the planner's own layers, top first.

    The planner's lie over or under the others as they do on the canvas.
    """
    root = project.layerTreeRoot()
    order = list(dict.fromkeys(root.layerOrder()))
    visible = [layer for layer in order if root.findLayer(layer).isVisible()]
    own = {role_of(layer): layer for layer in visible if role_of(layer) in _OVERLAYS}
    for role, layer in by_role.items():
        if layer in order and root.findLayer(layer).itemVisibilityChecked():
            own[role] = layer
    others = [x for x in visible if not role_of(x)]
    in_order = (own[role] for role in LAYER_TITLES if role in own)
    shown = (x for x in order if x in others or x in own.values())
    return [next(in_order) if role_of(layer) else layer for layer in shown]


def _reads(layer: QgsMapLayer, file: Path, name: str | None) -> bool:
    """Tell whether one of the planner's layers shows this file, and this named layer in it."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    is_same_file = not role_of(layer) and Path(parts.get("path") or "") == file
    return is_same_file and (not name or (parts.get("layerName") or name) == name)
