"""Declares the settings that name a run's input layers and say how to read them.

They are parts of the study, which is all the settings of a run. A setting whose name ends in
`_field` holds the name of a column of the layer. A domain is a small area whose customers are
summed into one load point, which gets a feeder of its own.
"""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ...i18n import tr
from ..common import limits
from .fields import Choice, Number, Section, SettingError, Settings, Text, setting

DEMAND_UNITS = ("kVA", "MVA", "kW", "MW", "kWh/year", "MWh/year")


@dataclass(frozen=True)
class Layer(Settings):
    """Says where a layer is, and how to read it.

    `source` is the path of the file. `layer` picks one layer, sheet or zipped file if it holds
    several.
    """

    source: str | None = setting(None, Text())
    layer: str | None = setting(None, Text())
    crs: str | None = setting(
        None, Text(), tr("CRS"), tip=tr("The coordinate system that the layer's positions are in.")
    )
    encoding: str | None = setting(
        None,
        Text(),
        tr("Encoding"),
        tip=tr("Of the file's text, such as cp1256. Blank to detect it."),
    )
    id_field: str | None = setting(
        None,
        Text(),
        tr("Id"),
        tip=tr("Names each row in the results. Without it they are numbered."),
    )
    x_field: str | None = setting(
        None,
        Text(),
        tr("X"),
        tip=tr("The easting or longitude. If one field holds both, choose it for X and for Y."),
    )
    y_field: str | None = setting(None, Text(), tr("Y"), tip=tr("The northing or latitude."))

    decimal: str = setting(
        "auto",
        Choice(
            {"auto": tr("Automatic"), "point": tr("Point: 1,250.5"), "comma": tr("Comma: 1.250,5")}
        ),
        tr("Decimal mark"),
        tip=tr("For numbers that are stored as text."),
    )

    def validate(self) -> None:
        if not self.source:
            raise SettingError("source", tr("give the path of the layer's file."))
        if bool(self.x_field) != bool(self.y_field):
            raise SettingError("x_field", tr("give both x_field and y_field, or neither."))

    @property
    def path(self) -> Path:
        """Return the path of the layer's file."""
        return Path(self.source or "")

    @property
    def field_names(self) -> list[str]:
        """Return the names of the columns that these settings refer to, each once."""
        names = (value for key, value in vars(self).items() if key.endswith("_field") and value)
        return list(dict.fromkeys(names))

    @property
    def title(self) -> str:
        """Return the name that messages give this layer."""
        return self.layer or self.path.name


@dataclass(frozen=True)
class CustomerLayer(Layer):
    """Names a layer of customers, and says how to read their demand and how fast it grows."""

    demand_field: str | None = setting(
        None,
        Text(),
        tr("Demand"),
        tip=tr("Each customer's demand today. Without a field every customer counts as 1."),
    )
    demand_unit: str = setting(
        "kVA",
        Choice({unit: unit for unit in DEMAND_UNITS}),
        tr("Unit"),
        tip=tr("The unit of the demand field. Energy is turned into a peak by the load factor."),
    )
    scale: float = setting(
        1.0,
        Number(1e-9, 1e9),
        tr("Scale"),
        tip=tr(
            "Multiplies every demand: the coincidence factor, or the demand per unit of a proxy "
            "such as floor area."
        ),
    )
    growth_rate: float = setting(
        0.0,
        Number(-0.5, 1),
        tr("Growth a year"),
        "%",
        tr("Compounded over the years of the planning horizon."),
    )
    extra_growth: float = setting(
        0.0,
        Number(-0.2, 0.2),
        tr("Extra growth"),
        "%",
        tr("Added to every customer's yearly growth. Scenarios use it."),
    )
    growth_field: str | None = setting(
        None,
        Text(),
        tr("Growth field"),
        tip=tr("Each customer's own yearly growth (3%, or 0.03). Blank rows take the rate above."),
    )

    supplier_field: str | None = setting(
        None,
        Text(),
        tr("Supplier today"),
        tip=tr("The id or name of each customer's substation. Without it, suppliers are inferred."),
    )
    scale_field: str | None = setting(
        None,
        Text(),
        tr("Scale field"),
        tip=tr("A factor for each row's demand, such as its utilisation. Blank rows take 1."),
    )
    year_field: str | None = setting(
        None,
        Text(),
        tr("From year"),
        tip=tr("The calendar year from which a row draws power. Blank rows take the year below."),
    )
    from_year: int | None = setting(
        None,
        Number(1900, 2600, whole=True),
        tr("All from year"),
        tip=tr("The calendar year from which the layer's rows draw power. Without one, today."),
    )

    kvar_field: str | None = setting(
        None,
        Text(),
        tr("Reactive power"),
        tip=tr(
            "Each row's peak kvar today, negative if leading. Blank rows take the power factor."
        ),
    )
    count_field: str | None = setting(
        None,
        Text(),
        tr("Customers in a row"),
        tip=tr("How many customers each row stands for, in SAIFI and SAIDI. Blank rows take 1."),
    )
    transformer_field: str | None = setting(
        None,
        Text(),
        tr("Own transformer"),
        tip=tr(
            "A number, such as its kVA, that is 0 where a row has no transformer whose failures "
            "count, as at a medium-voltage customer. Blank rows have one."
        ),
    )
    node_field: str | None = setting(
        None,
        Text(),
        tr("Node"),
        tip=tr("The id of the existing lines' node that supplies each row."),
    )

    def uses(self, name: str) -> bool:
        return name != "extra_growth" or bool(self.extra_growth)


@dataclass(frozen=True)
class Domains(Layer):
    """Says how customers are grouped into domains. Only the method "polygons" reads a layer."""

    method: str = setting(
        "clusters",
        Choice(
            {
                "polygons": tr("Polygons (wards)"),
                "grid": tr("A square grid"),
                "kmeans": tr("Round clusters (k-means)"),
                "clusters": tr("Clusters by straight cuts"),
                "none": tr("None: each row is a load point"),
            }
        ),
        tr("Group by"),
        tip=tr("The customers of each domain are summed into one load point with its own feeder."),
    )
    cell_m: float = setting(
        500.0, Number(1, 1e6), tr("Cell size"), "m", tr("The side of a square of the grid.")
    )
    max_mva: float | None = setting(
        None,
        Number(0.001, 1e4),
        tr("Split above"),
        "MVA",
        tr(
            "A larger domain is cut into compact parts of similar demand. "
            "Give about the load of one feeder."
        ),
    )
    name_field: str | None = setting(
        None,
        Text(),
        tr("Name"),
        tip=tr("Names each ward on the map. Without it, a field that is called a name is taken."),
    )

    def uses(self, name: str) -> bool:
        return name != "cell_m" or self.method == "grid"

    def validate(self) -> None:
        if self.method == "polygons":
            super().validate()
        elif self.source:
            problem = tr("only the method polygons reads a layer. Choose it, or remove the source.")
            raise SettingError("method", problem)


@dataclass(frozen=True)
class SiteLayer(Layer):
    """Names a layer of existing substations and candidate sites, and its columns."""

    name_field: str | None = setting(None, Text(), tr("Name"), tip=tr("Shown on the map."))
    installed_field: str | None = setting(
        None,
        Text(),
        tr("Installed"),
        tip=tr("The transformers in service, in MVA: 30, 15+15 or 2x15. Blank for a candidate."),
    )
    cost_field: str | None = setting(
        None,
        Text(),
        tr("Cost field"),
        tip=tr(
            "What it costs to open each candidate, transformers aside: land, civil works, supply."
        ),
    )
    site_cost: float = setting(
        0.0,
        Number(),
        tr("Site cost"),
        tip=tr("The cost of opening a candidate whose cost field is blank or absent."),
    )
    rule_field: str | None = setting(
        None,
        Text(),
        tr("Rule"),
        tip=tr(
            "Says “required” for a site that must be used, “excluded” for one that may not, and "
            "“retired” for a substation that is to be closed."
        ),
    )
    max_transformers_field: str | None = setting(
        None, Text(), tr("Most units"), tip=tr("A site's own limit, installed units included.")
    )
    max_mva_field: str | None = setting(
        None, Text(), tr("Most MVA"), tip=tr("A site's own limit on its transformers' capacity.")
    )
    peak_field: str | None = setting(
        None,
        Text(),
        tr("Measured peak"),
        tip=tr("A substation's peak today, in MVA. Its customers are scaled to sum to it."),
    )


@dataclass(frozen=True)
class Barriers(Layer):
    """Names a layer of obstacles, such as rivers, that feeders pay to cross or may not cross."""

    crossing_cost: float | None = setting(
        None,
        Number(),
        tr("Crossing cost"),
        tip=tr("What a feeder pays each time that it crosses. With none, it may not cross."),
    )


@dataclass(frozen=True)
class HvLines(Layer):
    """Names a layer of the high-voltage lines to which a new substation must be connected."""

    cost_per_km: float = setting(
        0.0,
        Number(),
        tr("Connection cost"),
        "/km",
        tr("What a new site pays for its straight distance to the nearest line."),
    )


@dataclass(frozen=True)
class Candidates(Settings):
    """Says how many candidate sites the program proposes by itself, and where they may lie."""

    count: int = setting(
        0,
        Number(0, limits.SITES, whole=True),
        tr("Propose"),
        tr("sites"),
        tr("Beside those of your own layers."),
    )
    site_cost: float = setting(0.0, Number(), tr("Site cost"), tip=tr("Of opening each of them."))
    allowed: Layer | None = setting(None, Section(Layer), tr("Allowed plots"))
    excluded: Layer | None = setting(None, Section(Layer), tr("Excluded land"))
