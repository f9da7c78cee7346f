"""The Roy Billinton Test System, read from layers of lines and switches as a user's would be."""

import pandas as pd
import pytest

from substation_planner.core import load_study
from substation_planner.core.common.progress import NO_MONITOR
from substation_planner.core.workflow.flow import flow_into
from support.studies import CRS, ORIGIN, write_study

LINE_RATE, TRANSFORMER_RATE, REPAIR_HOURS = 0.065, 0.015, 5
IDEAL = {"r_ohm_per_km": 0.01, "x_ohm_per_km": 0.01, "max_current_a": 5000, "cost_per_km": 1}


def branches(folder, case, transformers_as_lines):
    """The rows of the lines and of the switches. Each device gets a node of its own."""
    lines, switches = [], []
    for x in pd.read_csv(folder / "lines.csv").itertuples():
        start, end = x.from_bus.replace("SOURCE", "S1"), x.to_bus
        if transformers_as_lines and x.transformer:
            lines.append(
                (f"T{x.line}", end := f"t{x.line}", x.to_bus, TRANSFORMER_RATE / LINE_RATE)
            )
        fitted = {
            "breaker": x.breaker,
            "fuse": x.fuse and case.fuses,
            "switch": x.disconnector_from and case.disconnectors,
        }
        for kind in (kind for kind, is_fitted in fitted.items() if is_fitted):
            switches.append((f"{kind}{x.line}", start, start := f"{kind[0]}{x.line}", kind, 0))
        if x.disconnector_to and case.disconnectors:
            switches.append((f"far{x.line}", end, end := f"e{x.line}", "switch", 0))
        lines.append((f"L{x.line}", start, end, 1e-9 if transformers_as_lines else x.length_km))
    ties = pd.read_csv(folder / "ties.csv").itertuples() if case.ties else ()
    switches += [(x.tie, x.from_bus, x.to_bus, "switch", 1) for x in ties]
    return lines, switches


def indices(data, out, case, transformer_rate=0.0, transformers_as_lines=False):
    """SAIFI, SAIDI and the energy not supplied, which is for the average load."""
    folder, ends = data / "rbts" / case.system, ["id", "from", "to"]
    lines, switches = branches(folder, case, transformers_as_lines)
    pd.DataFrame(lines, columns=[*ends, "length"]).assign(conductor="ideal").to_csv(out / "l.csv")
    pd.DataFrame(switches, columns=[*ends, "kind", "open"]).to_csv(out / "s.csv")
    loads = pd.read_csv(folder / "loads.csv")
    loads["transformers"] = (loads.customer_type != "small user").astype(int)
    loads.assign(x=ORIGIN[0] + 100 * (loads.index + 1), y=ORIGIN[1] + 500).to_csv(out / "c.csv")

    def layer(source, *fields):
        return {"source": source, "crs": CRS} | {f"{x}_field": x for x in fields}

    customers = {"id_field": "bus", "demand_field": "average_kw", "demand_unit": "kW"}
    customers |= {"count_field": "customers", "transformer_field": "transformers"}
    repair_hours = case.transformer_outage_h if transformers_as_lines else REPAIR_HOURS
    file = write_study(
        out,
        loads=(),
        sites=[(0, 0, "60", "")],
        customers=layer("c.csv", "x", "y") | customers,
        lines=layer("l.csv", *ends, "length", "conductor"),
        switches=layer("s.csv", *ends, "kind", "open"),
        conductors=[{"name": "ideal", **IDEAL}],
        economics={"load_factor": 1, "loss_factor": 1},
        network={"failures_per_km_year": LINE_RATE, "repair_hours": repair_hours},
        feeder_design={
            "transformer_failures_per_year": transformer_rate,
            "transformer_repair_hours": case.transformer_outage_h,
        },
    )
    return pd.Series(vars(flow_into(load_study(file), None, NO_MONITOR).reliability))


@pytest.mark.parametrize("row", range(12))
def test_the_indices_come_out_to_every_digit(data, tmp_path, row):
    case = list(pd.read_csv(data / "rbts/indices.csv").itertuples())[row]
    if case.fuses:
        saifi, saidi, mwh = indices(data, tmp_path, case, TRANSFORMER_RATE)
    else:  # A transformer then trips its feeder as a line does, but has another repair time.
        of_lines = indices(data, tmp_path, case)
        saifi, saidi, mwh = of_lines + indices(data, tmp_path, case, transformers_as_lines=True)
    assert (saifi, saidi) == pytest.approx((case.saifi, case.saidi_h), abs=0.50001e-4)
    assert mwh == pytest.approx(case.ens_mwh, abs=0.50001e-3)
    if (case.system, case.case) in (("bus2", "E"), ("bus4", "A")):
        assert (round(saifi, 3), round(saidi, 2), round(saidi / saifi, 2), round(mwh, 3)) == (
            case.published_saifi,
            case.published_saidi_h,
            case.published_caidi_h,
            case.published_ens_mwh,
        )
