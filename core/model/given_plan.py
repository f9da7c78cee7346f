"""A plan that comes from outside the search: from a file, an earlier run, or changes by hand."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...i18n import tr
from ..common.atomic_files import read_json
from ..common.errors import InputError
from ..common.formatting import abbreviated_list
from ..study.fields import ById, Number, Text
from .instance import NO_SUPPLIER, Decisions, Instance
from .plan import FORMAT, Plan


class GivenPlan(NamedTuple):
    """The transformers added at each site in service, and the site of each load point, by id.

    `places` say where the sites stand, which matters for those that the plugin proposed.
    """

    added_mva: Mapping[str, Sequence[float]]
    assignment: Mapping[str, str]
    places: Mapping[str, tuple[float, float]]

    @classmethod
    def of(cls, plan: Plan) -> GivenPlan:
        """Take the decisions out of a finished plan."""
        return cls(
            {row.id: row.added_mva for row in plan.substations},
            plan.assignment,
            {row.id: (row.x, row.y) for row in plan.substations},
        )

    def decisions(self, instance: Instance) -> Decisions:
        """Translate the ids into the instance's indexes. Raise InputError for an unknown site."""
        index_of = {site.id: index for index, site in enumerate(instance.sites)}
        if unknown := [name for name in self.added_mva if name not in index_of]:
            message = tr(
                "The plan has sites that the study lacks: {ids}. Use the plan's own study."
            )
            raise InputError(message.format(ids=abbreviated_list(unknown)))
        added = {index_of[name]: tuple(sorted(units)) for name, units in self.added_mva.items()}
        return Decisions(dict(sorted(added.items())), tuple(self.assignment_in(instance).tolist()))

    def assignment_in(self, instance: Instance) -> np.ndarray:
        """Return the index of each load point's site, or NO_SUPPLIER where either id is unknown."""
        index_of = {site.id: index for index, site in enumerate(instance.sites)}
        names = (self.assignment.get(name, "") for name in instance.load_ids)
        return np.array([index_of.get(name, NO_SUPPLIER) for name in names])


def read_given_plan(path: Path) -> GivenPlan:
    """Read a plan.json. It needs only `assignment`, and each substation's `id` and `added_mva`."""
    document, size, metres = read_json(path, FORMAT), Number(0.001, 1e4), Number(-1e8, 1e8)
    try:
        added = {
            Text().accept(row["id"]): [size.accept(mva) for mva in row["added_mva"]]
            for row in document["substations"]
        }
        places = {
            row["id"]: (metres.accept(row["x"]), metres.accept(row["y"]))
            for row in document["substations"]
            if "x" in row
        }
        return GivenPlan(added, ById(Text()).accept(document["assignment"]), places)
    except (KeyError, TypeError, InputError) as error:
        message = tr(
            "{file} is not a plan ({cause}). It needs substations, each with id and added_mva, "
            "and an assignment of load point ids to site ids."
        )
        raise InputError(message.format(file=path.name, cause=error)) from None
