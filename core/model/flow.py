"""What the power flow finds in the existing lines as they stand, at the peak of one year."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from .data_findings import by_kind
from .network_evaluation import FeederResult, NetworkEvaluation, Reliability
from .plan import Outage


@dataclass(frozen=True)
class Flow:
    """The figures of today's network in one `year` of the plan, where 0 is today.

    The loss, the lowest voltage and the highest loading are those of the feeders whose power flow
    has a solution, and are NaN if none has. No figure counts the `unsupplied_mva`, which is the
    demand that no closed line reaches. `violations` has a text for each broken limit, and
    `findings` counts the faults and doubts in the lines' data by their kind. `outages` has the
    loss of each substation's largest unit and of all of it, and `site_names` their names by id.
    """

    year: int
    calendar_year: int
    feeders: tuple[FeederResult, ...]
    loss_kw: float
    lowest_voltage_pu: float
    highest_loading: float
    unsupplied_mva: float
    violations: tuple[str, ...]
    findings: dict[str, int]
    warnings: tuple[str, ...]
    outages: tuple[Outage, ...] = ()
    site_names: dict[str, str] = field(default_factory=dict)
    reliability: Reliability | None = None


def flow_of(
    checked: NetworkEvaluation, year: int, calendar_year: int, warnings: tuple[str, ...]
) -> Flow:
    """Sum up the evaluation of today's network."""
    solved = [feeder for feeder in checked.feeders if not math.isnan(feeder.loss_kw)]
    nodes = zip(checked.network.nodes, checked.nodes.feeder.tolist())
    findings = checked.existing.findings if checked.existing else ()
    return Flow(
        year=year,
        calendar_year=calendar_year,
        feeders=checked.feeders,
        loss_kw=math.fsum(feeder.loss_kw for feeder in solved) if solved else math.nan,
        lowest_voltage_pu=min((feeder.lowest_voltage_pu for feeder in solved), default=math.nan),
        highest_loading=max((feeder.loading for feeder in solved), default=math.nan),
        unsupplied_mva=math.fsum(abs(node.power) for node, feeder in nodes if feeder < 0),
        violations=tuple(violation.text for violation in checked.violations),
        findings={kind: count for kind, (count, _) in by_kind(findings).items()},
        warnings=warnings,
        reliability=checked.reliability,
    )
