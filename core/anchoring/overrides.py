"""Keeping the planner's site rules and pins with the ground that they were made for.

A pin ties a load point or a supply point to a site. Rules and pins go by id, and the study's
`anchors` record the place that each of those ids stood for.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import shapely

from ...i18n import tr
from ..common.errors import InputError
from ..common.formatting import abbreviated_list
from ..model.site import Site
from ..study.rules import Anchors, SiteRule
from ..study.schema import Study
from .anchors import anchor_shape, anchor_text
from .load_points import LoadGround
from .sites import Places, follow_sites
from .supply_points import SupplyGround


@dataclass(frozen=True)
class AnchoredOverrides:
    """The three keys of a study that hold the planner's overrides."""

    site_rules: dict[str, SiteRule]
    pins: dict[str, str]
    anchors: Anchors

    @classmethod
    def of(cls, study: Study) -> AnchoredOverrides:
        """Take the overrides out of a study."""
        return cls(study.site_rules or {}, study.pins or {}, study.anchors or Anchors())

    def applied_to(self, study: Study) -> Study:
        """Return the study with these overrides in place of its own."""
        if self == AnchoredOverrides.of(study):
            return study
        anchors = None if self.anchors == Anchors() else self.anchors
        return replace(
            study, site_rules=self.site_rules or None, pins=self.pins or None, anchors=anchors
        )

    @property
    def site_ids(self) -> list[str]:
        """The ids of the sites that a rule or a pin names."""
        return list(dict.fromkeys([*self.site_rules, *self.pins.values()]))

    def site_places(self, crs: str) -> Places:
        """Return the place in `crs` of each of those sites that has an anchor."""
        anchors = self.anchors.sites or {}
        shapes = {x: anchor_shape(x, anchors[x], crs) for x in self.site_ids if x in anchors}
        return {name: (shape.centroid.x, shape.centroid.y) for name, shape in shapes.items()}


@dataclass(frozen=True)
class Ground:
    """The sites and load points of a study as its files have them now, in the system `crs`.

    `supply` has the supply points, and is None if the study designs no feeders.
    """

    crs: str
    sites: Sequence[Site]
    loads: LoadGround
    supply: SupplyGround | None = None

    def follow(self, overrides: AnchoredOverrides) -> tuple[AnchoredOverrides, list[str]]:
        """Return the overrides by the present ids and with present anchors, and warnings.

        An id without an anchor is taken as it is. A site whose place is gone raises InputError.
        """
        places = overrides.site_places(self.crs)
        site_id, warnings = follow_sites(places, self.sites)
        if lost := [name for name in places if name not in site_id]:
            message = tr(
                "A rule or a pin names {ids}, but the study no longer has a site at that place. "
                "Put the site back, or clear the rules and pins."
            )
            raise InputError(message.format(ids=abbreviated_list(lost)))
        rules = {site_id.get(name, name): rule for name, rule in overrides.site_rules.items()}
        pins = {load: site_id.get(site, site) for load, site in overrides.pins.items()}

        anchors = overrides.anchors.load_points or {}
        outlines = {x: anchor_shape(x, anchors[x], self.crs) for x in pins if x in anchors}
        followed, pin_warnings = self.loads.follow_pins(pins, outlines)
        anchors = overrides.anchors.supply_points or {}
        points = {x: anchor_shape(x, anchors[x], self.crs) for x in pins if x in anchors}
        supplied, supply_warnings = self._follow_supply_pins(pins, points)
        unanchored = {x: site for x, site in pins.items() if x not in outlines and x not in points}
        if both := [name for name in supplied if name in followed]:
            message = tr(
                "Pins now name {ids} both as load points and as supply points. Remove one kind of "
                "them, or give the layers ids that differ."
            )
            raise InputError(message.format(ids=abbreviated_list(both)))
        unanchored_sites = [name for name in overrides.site_ids if name not in places]
        warnings += pin_warnings + supply_warnings
        warnings += self._doubts(unanchored_sites, list(unanchored))
        present = AnchoredOverrides(rules, {**followed, **supplied, **unanchored}, Anchors())
        return self.anchored(present, with_proposed=False, supply_ids=supplied), warnings

    def anchored(
        self, overrides: AnchoredOverrides, with_proposed: bool, supply_ids: Collection[str] = ()
    ) -> AnchoredOverrides:
        """Record the present place of every id that the overrides name.

        A proposed site stays at its anchor, so one that is free to move gets an anchor only
        `with_proposed`. The pins in `supply_ids` mean supply points, even if a load point has that
        id too.
        """
        sites = {
            site.id: anchor_text(shapely.Point(site.x, site.y), self.crs)
            for site in self.sites
            if site.id in overrides.site_ids and (with_proposed or not site.may_move)
        }
        load_pins, supply_pins = self.split_pins(overrides, supply_ids)
        load_points = {
            name: anchor_text(self.loads.outline(name), self.crs)
            for name in load_pins
            if name in self.loads.points.ids
        }
        supply_points = {
            name: anchor_text(self.supply.place(name), self.crs)
            for name in supply_pins
            if self.supply
        }
        anchors = Anchors(sites or None, load_points or None, supply_points or None)
        return replace(overrides, anchors=anchors)

    def split_pins(
        self, overrides: AnchoredOverrides, supply_ids: Collection[str] = ()
    ) -> tuple[dict[str, str], dict[str, str]]:
        """Return the pins of load points, and those of supply points.

        An id that both have is a load point's, unless its anchor or `supply_ids` says otherwise.
        """
        meant = {*supply_ids, *(overrides.anchors.supply_points or ())}
        ids = set(self.supply.points.ids if self.supply else ())
        ids -= set(self.loads.points.ids) - meant
        return (
            {name: site for name, site in overrides.pins.items() if name not in ids},
            {name: site for name, site in overrides.pins.items() if name in ids},
        )

    def _follow_supply_pins(
        self, pins: Mapping[str, str], places: Mapping[str, shapely.Geometry]
    ) -> tuple[dict[str, str], list[str]]:
        if self.supply:
            return self.supply.follow_pins(pins, places)
        if places:
            message = tr(
                "Pins name the supply points {ids}, but the study designs no feeders. Turn the "
                "design on, or remove these pins."
            )
            raise InputError(message.format(ids=abbreviated_list(list(places))))
        return {}, []

    def _doubts(self, site_ids: Sequence[str], load_ids: Sequence[str]) -> list[str]:
        """Warn of ids without an anchor that may no longer mean what the planner meant."""
        warnings = []
        if numbered := [x.id for x in self.sites if x.id in site_ids and not x.has_own_id]:
            text = tr(
                "Rules or pins name {ids} only by the row's number, which changes if the layer is "
                "sorted. Check on the map that these are the sites you meant, or give an id field."
            )
            warnings.append(text.format(ids=abbreviated_list(numbered)))
        stable_ids = self.loads.stable_ids
        if self.supply:
            supply_ids, own_ids = set(self.supply.points.ids), set(self.loads.points.ids)
            stable_ids |= supply_ids - own_ids if self.supply.has_own_ids else set()
            both = [name for name in load_ids if name in supply_ids and name in own_ids]
            if both and not self.loads.is_by_row:
                text = tr(
                    "Pins name {ids}, which are ids of both load points and supply points. They "
                    "are taken as the load points."
                )
                warnings.append(text.format(ids=abbreviated_list(both)))
        if numbered := [name for name in load_ids if name not in stable_ids]:
            text = tr(
                "Pins name {ids} only by id, and such ids change with the demand and the layers. "
                "Check on the map that these are the load points you meant."
            )
            warnings.append(text.format(ids=abbreviated_list(numbered)))
        return warnings
