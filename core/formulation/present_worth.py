"""What a kW lost and an MVA unsupplied cost over the horizon, at present value."""

from __future__ import annotations

from dataclasses import dataclass

from ..study.assumptions import Economics

HOURS_PER_YEAR = 8760


@dataclass(frozen=True)
class CostFactors:
    per_investment: float
    per_constant_kw: float
    per_peak_kw: float
    per_unsupplied_mva: float
    per_feeder_built: float = 1.0


def cost_factors(
    economics: Economics, power_factor: float, annualised: bool = False
) -> CostFactors:
    """Each yearly cost is multiplied by the sum of the present-worth factors (3).

    `for_one_year` weighs a year's running costs against what it costs to build a year sooner.
    """
    worth = (1 + economics.inflation_rate) / (1 + economics.interest_rate)
    annuity = sum(worth**year for year in range(1, economics.years + 1))
    per_constant_kw = annuity * HOURS_PER_YEAR * economics.loss_cost_per_kwh
    kwh_per_mva = HOURS_PER_YEAR * economics.load_factor * 1000 * power_factor
    per_built = annuity * max(1 - worth, 0) if annualised else 1
    return CostFactors(
        per_feeder_built=per_built,
        per_investment=per_built + annuity * economics.maintenance_rate,
        per_constant_kw=per_constant_kw,
        per_peak_kw=per_constant_kw * economics.loss_factor,
        per_unsupplied_mva=annuity * kwh_per_mva * economics.interruption_cost_per_kwh,
    )
