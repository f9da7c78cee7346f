"""Building the tables of the existing lines as they stand: their feeders and findings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields

import pandas as pd

from ....i18n import tr
from ...model.data_findings import FINDING_TITLES, by_kind
from ...model.flow import Flow
from ...model.network import DataFinding
from ...model.network_evaluation import FeederResult
from ..formats.columns import Column, ResultTable, layer_table


def flow_table(flow: Flow) -> ResultTable:
    """Return the feeders, with any that is unsolved first and then the most loaded."""
    feeders = sorted(flow.feeders, key=lambda x: (pd.notna(x.loading), -x.loading))
    figures = pd.DataFrame(map(vars, feeders), columns=[x.name for x in fields(FeederResult)])
    figures = figures.rename(columns={"id": "feeder", "lowest_voltage_pu": "lowest_pu"})
    names = "feeder substation customers load_mva length_km loading lowest_pu loss_kw"
    return layer_table(tr("Feeders"), figures, names)


def findings_table(findings: Sequence[DataFinding], with_first: bool = True) -> ResultTable:
    """Return the number of findings of each kind, and `with_first` the text of the first."""
    width = 2 + with_first
    rows = [(FINDING_TITLES[kind], *found)[:width] for kind, found in by_kind(findings).items()]
    columns = [Column(tr("Kind")), Column(tr("Places"), ",.0f"), Column(tr("The first"))]
    return ResultTable(tr("Findings in the lines' data"), columns[:width], rows)
