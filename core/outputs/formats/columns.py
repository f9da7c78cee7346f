"""The columns of a plan's layers and tables: their labels, formats and shapefile names.

`COLUMNS` is keyed by the column's name in the GeoPackage. In the labels, "dark" is the demand that
stays without supply during an outage.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ....i18n import tr

TEXT, MVA, YEAR = "", ",.1f", ".0f"


class Column(NamedTuple):
    """How one column is labelled and shown.

    `form` is a number format such as ",.1f" or ".0%", and is empty for text. `shapefile_name` is
    given where the column's own name is longer than the ten letters that a shapefile allows.
    """

    label: str
    form: str = TEXT
    shapefile_name: str = ""

    def show(self, value: object) -> str:
        """Return a value as text in the format of this column, or a dash for None and NaN."""
        if value is None or value != value:
            return "–"
        if not self.form or isinstance(value, str):
            return str(value)
        text = format(value, self.form)
        # What rounds to zero is shown without a minus sign.
        return text if text.strip("-0.%") else text.lstrip("-")


STATUS_LABELS = {"existing": tr("existing"), "expanded": tr("to expand"), "new": tr("to build")}
# Where today's supplier comes from, by whether the plugin had to work it out.
SUPPLIER_SOURCES = {False: tr("given"), True: tr("inferred")}
COLUMNS = {
    "id": Column(tr("Id")),
    "name": Column(tr("Name")),
    "substation": Column(tr("Substation id")),
    "load_point": Column(tr("Load point")),
    "status": Column(tr("Status")),
    "units": Column(tr("Transformers (MVA)")),
    "installed": Column(tr("Installed (MVA)")),
    "added": Column(tr("Added (MVA)")),
    "capacity_mva": Column(tr("Capacity (MVA)"), ",g", "cap_mva"),
    "load_mva": Column(tr("Load (MVA)"), ",.1f"),
    "loading": Column(tr("Loading (share of capacity)"), ".1%"),
    "customers": Column(tr("Customers"), ",.0f"),
    "worst_drop": Column(tr("Worst voltage drop (share)"), ".2%"),
    "feeder_km": Column(tr("Feeders (km)"), ",.1f"),
    "investment": Column(tr("Investment"), ",.0f"),
    "feeder_loss_mwh": Column(tr("Feeder losses (MWh a year)"), ",.0f", "fd_los_mwh"),
    "transformer_loss_mwh": Column(tr("Transformer losses (MWh a year)"), ",.0f", "tr_los_mwh"),
    "unsupplied_mwh": Column(tr("Not supplied (MWh a year)"), ",.1f", "ens_mwh"),
    "area_km2": Column(tr("Area (km²)"), ",.2f"),
    "colour": Column(tr("Colour")),
    "mva": Column(tr("Demand (MVA)"), ",.2f"),
    "mva_per_km2": Column(tr("Load density (MVA/km²)"), ",.2f", "mva_km2"),
    "length_km": Column(tr("Length (km)"), ",.2f"),
    "conductor": Column(tr("Conductor")),
    "circuits": Column(tr("Circuits"), ",.0f"),
    "current_a": Column(tr("Current (A)"), ",.0f"),
    "loss_kw": Column(tr("Peak loss (kW)"), ",.1f"),
    "voltage_drop": Column(tr("Voltage drop (share)"), ".2%", "volt_drop"),
    "cost": Column(tr("Cost"), ",.0f"),
    "crossings": Column(tr("Barrier crossings"), ",.0f"),
    "chosen": Column(tr("Chosen")),
    "x": Column(tr("East (m)"), ",.0f"),
    "y": Column(tr("North (m)"), ",.0f"),
    "dark_unit_mva": Column(tr("Dark without its largest unit (MVA)"), ",.1f", "dark_unit"),
    "dark_site_mva": Column(tr("Dark without the substation (MVA)"), ",.1f", "dark_site"),
    "dark_unit_is_limit": Column(tr("Without the unit: an upper limit"), ".0f", "unit_limit"),
    "dark_site_is_limit": Column(tr("Without the substation: an upper limit"), ".0f", "site_limit"),
    "year": Column(tr("Year of the plan"), ".0f"),
    "calendar": Column(tr("Calendar year"), ".0f"),
    "share": Column(tr("Share of the scenarios"), ".0%"),
    "layer": Column(tr("Source layer")),
    "row": Column(tr("Row"), ".0f"),
    "reason": Column(tr("Reason")),
    "before": Column(tr("Supplier before")),
    "after": Column(tr("Supplier after")),
    "removed": Column(tr("Removed (MVA)")),
    "limit_mva": Column(tr("Loading limit (MVA)"), MVA),
    "firm_mva": Column(tr("Firm capacity (MVA)"), MVA),
    "headroom_mva": Column(tr("Headroom (MVA)"), MVA, "headroom"),
    "firm_headroom_mva": Column(tr("Firm headroom (MVA)"), MVA, "firm_room"),
    "load_today": Column(tr("Load today (MVA)"), MVA),
    "load_last": Column(tr("Load in the last year (MVA)"), MVA),
    "first_overload": Column(tr("Over its limit from"), YEAR, "over_limit"),
    "first_over_firm": Column(tr("Over firm capacity from"), YEAR, "over_firm"),
    "inferred": Column(tr("Today's supplier is inferred"), ".0f"),
    "with_plan": Column(tr("With the plan"), ".0f"),
    "existing": Column(tr("Exists today"), ".0f"),
    "first_year": Column(tr("First works"), YEAR),
    "works": Column(tr("Works")),
    "rule": Column(tr("Rule")),
    "site_cost": Column(tr("Site cost"), ",.0f"),
    "proposed": Column(tr("Proposed by the plugin"), ".0f"),
    "retired_in": Column(tr("Retired in"), YEAR),
    "from_id": Column(tr("Id of today's supplier")),
    "from_name": Column(tr("Today's supplier")),
    "feeder": Column(tr("Feeder")),
    "colour_index": Column(tr("Colour number"), ".0f", "colour_no"),
    "supply_points": Column(tr("Supply points"), ",.0f", "supply_pts"),
    "from_node": Column(tr("From")),
    "to_node": Column(tr("To")),
    "open": Column(tr("Open"), ".0f"),
    "rating_a": Column(tr("Rating (A)"), ",.0f"),
    "flow_mva": Column(tr("Flow (MVA)"), ",.2f"),
    "from_km": Column(tr("Start, from the substation (km)"), ",.2f"),
    "to_km": Column(tr("End, from the substation (km)"), ",.2f"),
    "from_pu": Column(tr("Voltage at the start (pu)"), ".4f"),
    "to_pu": Column(tr("Voltage at the end (pu)"), ".4f"),
    "distance_km": Column(tr("From the substation (km)"), ",.2f", "dist_km"),
    "voltage_pu": Column(tr("Voltage (pu)"), ".4f"),
    "lowest_pu": Column(tr("Lowest voltage (pu)"), ".4f"),
    "number": Column(tr("No."), ".0f"),
    "kind": Column(tr("Kind")),
    "description": Column(tr("Description"), TEXT, "descriptn"),
    "work": Column(tr("Work no."), ".0f"),
    "action": Column(tr("Action")),
    "replaces": Column(tr("Replaces")),
    "device": Column(tr("Device")),
    "open_today": Column(tr("Open today"), ".0f"),
    "supply": Column(tr("Supply")),
    "feeders": Column(tr("Feeders"), ",.0f"),
    "text": Column(tr("Finding")),
    "ids": Column(tr("Ids")),
    "node": Column(tr("Node")),
    "hosting_mva": Column(tr("Room for new load (MVA)"), ",.2f", "room_mva"),
    "limited_by": Column(tr("Limited by")),
    "limited_at": Column(tr("Limited at")),
    "last_hosting_mva": Column(tr("Room in the last year (MVA)"), ",.2f", "last_room"),
    "last_limited_by": Column(tr("In the last year limited by"), TEXT, "last_by"),
    "last_limited_at": Column(tr("In the last year limited at"), TEXT, "last_at"),
    "lines_hosting_mva": Column(tr("Room in the lines alone (MVA)"), ",.2f", "lines_room"),
    "lines_limited_by": Column(tr("The lines are limited by"), TEXT, "lines_by"),
    "lines_limited_at": Column(tr("The lines are limited at"), TEXT, "lines_at"),
    "loading_today": Column(tr("Loading today"), ".1%", "ldg_today"),
    "loading_last": Column(tr("Loading in the last year"), ".1%", "ldg_last"),
    "lowest_today": Column(tr("Lowest voltage today (pu)"), ".4f", "pu_today"),
    "lowest_last": Column(tr("Lowest voltage in the last year (pu)"), ".4f", "pu_last"),
    "over_today": Column(tr("Over a limit today"), ".0f"),
    "saifi": Column(tr("SAIFI (a year)"), ",.2f"),
    "saidi_min": Column(tr("SAIDI (minutes a year)"), ",.1f"),
    "saifi_before": Column(tr("SAIFI before"), ",.2f", "saifi_old"),
    "saidi_before_min": Column(tr("SAIDI before (minutes)"), ",.1f", "saidi_old"),
    "unsupplied_before_mwh": Column(tr("Not supplied before (MWh)"), ",.1f", "ens_old"),
    "ties": Column(tr("Open points"), ",.0f"),
    "from_feeder": Column(tr("From feeder"), TEXT, "from_fdr"),
    "to_feeder": Column(tr("To feeder")),
    "from_substation": Column(tr("Open from substation"), TEXT, "from_subst"),
    "to_substation": Column(tr("Open to substation"), TEXT, "to_subst"),
    "restores": Column(tr("Line faults for which it is closed"), ",.0f"),
    "faults_per_year": Column(tr("Faults a year"), ".3g", "faults_yr"),
    "interrupted_mva": Column(tr("Interrupted (MVA)"), ",.2f", "out_mva"),
    "dark_mva": Column(tr("Dark until the repair (MVA)"), ",.2f"),
    "dark_customers": Column(tr("Customers dark until the repair"), ",.0f", "dark_cust"),
    "dark_is_limit": Column(tr("What stays dark is an upper limit"), ".0f", "dark_limit"),
    "plan_number": Column(tr("Switching plan no."), ".0f", "plan_no"),
}
# In a table a share is shown as a percentage, and needs no explaining.
TABLE_LABELS = {
    "loading": tr("Loading"),
    "worst_drop": tr("Worst voltage drop"),
    "voltage_drop": tr("Voltage drop"),
}


class ResultTable(NamedTuple):
    """A table for the report, the workbook or the terminal.

    Each row has one unformatted value for each column. If `ends_in_total` is set, the last row is a
    total, and is shown in bold. A table that `is_faint` is about what the plan leaves out.
    """

    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    ends_in_total: bool = False
    is_faint: bool = False

    def turned(self) -> ResultTable:
        """Return a wide table with its rows as columns, and so with its figures as text."""
        columns = [self.columns[0], *(Column(row[0], ",g") for row in self.rows)]
        rows = [(x.label, *map(x.show, values)) for x, values in zip(self.columns, zip(*self.rows))]
        return self._replace(columns=columns, rows=rows[1:])


def money_column(label: str, currency: str) -> Column:
    """Return a column of whole amounts of money, with the currency, if any, in its label."""
    return Column(f"{label} ({currency})" if currency else label, ",.0f")


def layer_table(title: str, frame: Any, names: str, **labels: str) -> ResultTable:
    """Return a table of a layer's columns, whose `names` are separated by spaces."""
    labels = {**TABLE_LABELS, **labels}
    columns = [
        COLUMNS[name]._replace(label=labels.get(name, COLUMNS[name].label))
        for name in names.split()
    ]
    return ResultTable(title, columns, list(zip(*(_cells(frame[x]) for x in names.split()))))


def _cells(values: Any) -> list[Any]:
    """Return a column's values. A blank whole number becomes NaN, like any other blank."""
    return (values.astype(float) if values.dtype == "Int64" else values).tolist()
