"""A plan that comes from outside the search: from a file, an earlier run, or changes by hand."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...i18n import tr
from ..common.atomic_files import read_json
from ..common.errors import InputError
from ..common.formatting import abbreviated_list
from ..study.fields import ById, Number, Text
from .instance import NO_SUPPLIER, Change, Decisions, Instance
from .plan import FORMAT, Plan


class GivenPlan(NamedTuple):
    """The transformers added at each site in service, and the site of each load point, by id.

    `places` and `load_places` say where the sites and the load points stood, in `crs`, if that is
    known. `removed_mva` has the installed transformers that are replaced.
    """

    added_mva: Mapping[str, Sequence[float]]
    assignment: Mapping[str, str]
    places: Mapping[str, tuple[float, float]]
    load_places: Mapping[str, tuple[float, float]] = {}
    crs: str = ""
    removed_mva: Mapping[str, Sequence[float]] = {}

    @classmethod
    def of(cls, plan: Plan) -> GivenPlan:
        """Take the decisions out of a finished plan."""
        return cls(
            {row.id: row.added_mva for row in plan.substations},
            plan.assignment,
            {**plan.proposed_sites, **{row.id: (row.x, row.y) for row in plan.substations}},
            {point.id: (point.x, point.y) for point in plan.load_points},
            plan.crs,
            {row.id: row.removed_mva for row in plan.substations if row.removed_mva},
        )

    def changes(self) -> dict[str, Change]:
        """Return the change at each site where transformers are added."""
        return {
            name: Change(tuple(sorted(units)), tuple(sorted(self.removed_mva.get(name, ()))))
            for name, units in self.added_mva.items()
            if units
        }

    def decisions(self, instance: Instance) -> Decisions:
        """Translate the ids into the instance's indexes. Raise InputError for an unknown site."""
        index_of = {site.id: index for index, site in enumerate(instance.sites)}
        if unknown := [name for name in self.added_mva if name not in index_of]:
            message = tr(
                "The plan has sites that the study lacks: {ids}. Use the plan's own study."
            )
            raise InputError(message.format(ids=abbreviated_list(unknown)))
        added = {index_of[name]: tuple(sorted(units)) for name, units in self.added_mva.items()}
        removed = {
            index_of[name]: tuple(sorted(units))
            for name, units in self.removed_mva.items()
            if units and name in self.added_mva
        }
        assignment = tuple(self.assignment_in(instance).tolist())
        return Decisions(dict(sorted(added.items())), assignment, removed)

    def assignment_in(self, instance: Instance) -> np.ndarray:
        """Return the index of each load point's site, or NO_SUPPLIER where either id is unknown."""
        index_of = {site.id: index for index, site in enumerate(instance.sites)}
        names = (self.assignment.get(name, "") for name in instance.load_ids)
        return np.array([index_of.get(name, NO_SUPPLIER) for name in names])


def read_given_plan(path: Path) -> GivenPlan:
    """Read a plan.json. It needs only `assignment`, and each substation's `id` and `added_mva`."""
    document, size = read_json(path, FORMAT), Number(0.001, 1e4)
    try:
        added = {
            Text().accept(row["id"]): [size.accept(mva) for mva in row["added_mva"]]
            for row in document["substations"]
        }
        removed = {
            row["id"]: [size.accept(mva) for mva in row.get("removed_mva", ())]
            for row in document["substations"]
        }
        return GivenPlan(
            added,
            ById(Text()).accept(document["assignment"]),
            _places(document["substations"]),
            _places(document.get("load_points", ())),
            Text().accept(document.get("crs", "")),
            removed,
        )
    except (KeyError, TypeError, InputError) as error:
        message = tr(
            "{file} is not a plan ({cause}). It needs substations, each with id and added_mva, "
            "and an assignment of load point ids to site ids."
        )
        raise InputError(message.format(file=path.name, cause=error)) from None


def _places(rows: Iterable[dict[str, Any]]) -> dict[str, tuple[float, float]]:
    metres = Number(-1e8, 1e8)
    return {x["id"]: (metres.accept(x["x"]), metres.accept(x["y"])) for x in rows if "x" in x}
