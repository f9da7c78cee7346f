"""Building the workbook's table of who supplies each customer, today and with the plan."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ....i18n import tr
from ...aggregation.load_points import LoadPoints
from ...inputs.customers import Customers
from ...model.needs import Needs
from ...model.plan import Plan
from ..formats.columns import COLUMNS, SUPPLIER_SOURCES, Column, ResultTable
from ..layers.plan_layers import suppliers_today


class _ArrayRows(Sequence):
    """The rows of a table that is kept as columns, because it may have millions of them."""

    def __init__(self, columns: Sequence[np.ndarray]) -> None:
        self._columns = columns

    def __len__(self) -> int:
        return len(self._columns[0])

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return list(zip(*(column[at].tolist() for column in self._columns)))
        return tuple(column[at] for column in self._columns)


def customer_table(
    customers: Customers, load_points: LoadPoints, needs: Needs | None, plan: Plan | None = None
) -> ResultTable:
    """Return a row for each customer, with its substation today, with the plan, or both."""
    load_ids = np.array(load_points.ids, dtype=object)
    point_column = Column(tr("Supply point")) if plan and plan.network else COLUMNS["load_point"]
    columns = {
        Column(tr("Customer")): customers.ids,
        COLUMNS["layer"]: customers.layers,
        Column(tr("Demand in the last year (MVA)"), ",g"): customers.demand_mva,
        point_column: load_ids[load_points.of_customer],
    }
    if needs:
        today = suppliers_today(customers, load_points, needs)
        is_new = today == ""
        names = {"": "", **{need.id: need.name for need in needs.substations}}
        columns[COLUMNS["from_name"]] = _looked_up(today, names)
        sources = _looked_up(~customers.has_given_supplier, SUPPLIER_SOURCES)
        columns[Column(tr("Given or inferred"))] = np.where(
            is_new, tr("not yet connected"), sources
        )
    if plan:
        planned = _looked_up(load_ids, plan.assignment)[load_points.of_customer]
        columns[Column(tr("Supplier with the plan"))] = _looked_up(planned, plan.site_names())
        if needs:
            moves = ~is_new & (today != planned)
            columns[Column(tr("Moves"))] = _looked_up(moves, {True: tr("yes"), False: tr("no")})
    return ResultTable(tr("Customers"), list(columns), _ArrayRows(list(columns.values())))


def _looked_up(keys: np.ndarray, texts: Mapping[Any, str]) -> np.ndarray:
    codes, distinct = pd.factorize(keys)
    return np.array([texts[key] for key in distinct], dtype=object)[codes]
