"""The factors that turn investment, losses and interruptions into costs at present value."""

from __future__ import annotations

from dataclasses import dataclass

from ..study.assumptions import Economics

HOURS_PER_YEAR = 8760


@dataclass(frozen=True)
class CostFactors:
    """What one unit of each quantity costs over all the years up to the horizon.

    The investments are in money, and a substation's includes its maintenance. A constant kW is lost
    all year, and a peak kW is a loss that follows the load. An unsupplied MVA is cut off all year.
    """

    per_substation_investment: float
    per_feeder_investment: float
    per_constant_kw: float
    per_peak_kw: float
    per_unsupplied_mva: float


def cost_factors(
    economics: Economics, power_factor: float, annualised: bool = False
) -> CostFactors:
    """Multiply each yearly cost by the sum of the present-worth factors (equation 3).

    With `annualised`, an investment counts only by what it costs to make it one year sooner, in
    proportion to one year's running costs. The build years are chosen on that basis.
    """
    worth = (1 + economics.inflation_rate) / (1 + economics.interest_rate)
    annuity = sum(worth**year for year in range(1, economics.years + 1))
    per_constant_kw = annuity * HOURS_PER_YEAR * economics.loss_cost_per_kwh
    kwh_per_mva = HOURS_PER_YEAR * economics.load_factor * 1000 * power_factor
    per_investment = annuity * max(1 - worth, 0) if annualised else 1
    return CostFactors(
        per_substation_investment=per_investment + annuity * economics.maintenance_rate,
        per_feeder_investment=per_investment,
        per_constant_kw=per_constant_kw,
        per_peak_kw=per_constant_kw * economics.loss_factor,
        per_unsupplied_mva=annuity * kwh_per_mva * economics.interruption_cost_per_kwh,
    )
