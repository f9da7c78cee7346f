"""Defines the parameters of the Processing algorithms, in groups that they can share.

The upper-case names are public: saved models and scripts use them. A "study" is the settings of a
run, and a "domain" is the small area whose customers are summed into one load point.
"""

from __future__ import annotations

from functools import partial

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
)

from ...i18n import tr

# Saved models hold a unit's place in this list, so new units go at its end.
UNITS = ("kVA", "MVA", "kW", "MW", "kWh/year", "MWh/year")
BACKFEEDS = {
    "none": tr("No new ties"),
    "economic": tr("Ties that pay"),
    "all": tr("A second way for all"),
}
Parameters = list[QgsProcessingParameterDefinition]
_SOURCE_TYPES = QgsProcessing.SourceType
_POINTS_OR_POLYGONS = [_SOURCE_TYPES.TypeVectorPoint, _SOURCE_TYPES.TypeVectorPolygon]


def demand_parameters() -> Parameters:
    """Return the parameters for the customers, their domains, and a study to take prices from."""
    wards = tr("Wards (without them, compact clusters)")
    return [
        QgsProcessingParameterFeatureSource("CUSTOMERS", tr("Customers"), _POINTS_OR_POLYGONS),
        _field("DEMAND_FIELD", tr("Demand field"), "CUSTOMERS"),
        QgsProcessingParameterEnum("DEMAND_UNIT", tr("Demand unit"), UNITS, defaultValue=0),
        number("SCALE", tr("Scale, such as the coincidence factor"), 1),
        number("GROWTH_PERCENT", tr("Growth a year (%)"), 0),
        QgsProcessingParameterFeatureSource(
            "DOMAINS", wards, [_SOURCE_TYPES.TypeVectorPolygon], optional=True
        ),
        _field("DOMAIN_ID_FIELD", tr("Ward id field"), "DOMAINS"),
        number("MAX_MVA", tr("Split domains above (MVA)"), 3),
        study_file(
            "ASSUMPTIONS", tr("Study to take prices, limits and catalogues from"), optional=True
        ),
    ]


def site_parameters() -> Parameters:
    """Return the parameters for the existing and candidate sites, and the feeders' voltage."""
    return [
        QgsProcessingParameterFeatureSource(
            "SITES", tr("Existing and candidate sites"), _POINTS_OR_POLYGONS, optional=True
        ),
        _field("INSTALLED_FIELD", tr("Field of installed transformers (MVA)"), "SITES"),
        _field("SITE_ID_FIELD", tr("Site id field"), "SITES"),
        _field("NAME_FIELD", tr("Site name field"), "SITES"),
        _field("COST_FIELD", tr("Site cost field"), "SITES"),
        number("SITE_COST", tr("Site cost where that field is blank"), 0),
        number("VOLTAGE_KV", tr("Feeder voltage (kV), if not the study's or 20"), None),
    ]


def context_parameters() -> Parameters:
    """Return the advanced parameters: streets, barriers, proposed sites and connected areas."""
    line = _SOURCE_TYPES.TypeVectorLine
    polygon = _SOURCE_TYPES.TypeVectorPolygon
    layer = partial(QgsProcessingParameterFeatureSource, optional=True)
    parameters = [
        layer("STREETS", tr("Streets that feeders follow"), [line]),
        layer("BARRIERS", tr("Barriers"), [line, polygon]),
        number("CROSSING_COST", tr("Cost of crossing a barrier (without one, none may)"), None),
        number("PROPOSE", tr("Number of sites to propose"), None),
        layer("ALLOWED", tr("Plots where sites may be proposed"), _POINTS_OR_POLYGONS),
        layer("EXCLUDED", tr("Land where they may not"), [polygon]),
        QgsProcessingParameterBoolean("CONNECTED", tr("Connected service areas"), False),
    ]
    return _advanced(parameters)


def today_parameters() -> Parameters:
    """Return the advanced parameters about today's network, and the options for changing it."""
    flag = partial(QgsProcessingParameterBoolean, defaultValue=False)
    hv_lines = QgsProcessingParameterFeatureSource(
        "HV_LINES",
        tr("HV lines that new sites connect to"),
        [_SOURCE_TYPES.TypeVectorLine],
        optional=True,
    )
    return _advanced(
        [
            _field("SUPPLIER_FIELD", tr("Field of each customer's substation today"), "CUSTOMERS"),
            _field("SCALE_FIELD", tr("Field of each customer's own scale"), "CUSTOMERS"),
            _field("YEAR_FIELD", tr("Field of the year from which it draws power"), "CUSTOMERS"),
            _field("PEAK_FIELD", tr("Field of each substation's measured peak (MVA)"), "SITES"),
            flag("EXISTING_FEEDERS", tr("Existing feeders are not bought again")),
            flag("REPLACE_UNITS", tr("Transformers may be replaced by larger ones")),
            number("REMOVAL_COST", tr("Cost of removing a transformer"), None),
            hv_lines,
            number("HV_COST_PER_KM", tr("Cost of an HV connection per km"), None),
            flag("ALTERNATIVES", tr("Also find the next best plans")),
            number("LEAD_EXPANSION", tr("Lead time: transformers from year of the plan"), None),
            number("LEAD_NEW_SITE", tr("Lead time: new sites from year of the plan"), None),
        ]
    )


def design_parameters() -> Parameters:
    """Return the tick that has the feeders designed, the merging of customers, and the ties."""
    merged = number("SUPPLY_POINT_MVA", tr("For that, merge meters or buildings up to (MVA)"), None)
    backfeed = tr("Backfeed, if not the study's")
    compare = tr("Compare the three kinds of backfeed")
    of_ties = [
        number("TIE_COST", tr("Cost of a tie's switch"), None),
        number("EMERGENCY_LOADING_PERCENT", tr("Loading after switching (%)"), None),
        number("EMERGENCY_DROP_PERCENT", tr("Voltage drop after switching (%)"), None),
        number("MAX_SPUR_MVA", tr("Largest spur without a second way (MVA)"), None),
    ]
    return [
        QgsProcessingParameterBoolean("DESIGN_FEEDERS", tr("Design the feeders"), False),
        merged,
        QgsProcessingParameterEnum("BACKFEED", backfeed, list(BACKFEEDS.values()), optional=True),
        QgsProcessingParameterBoolean("COMPARE_BACKFEED", compare, False),
        *_advanced(of_ties),
    ]


def design_fields() -> Parameters:
    """Return the advanced parameters for the customers' fields that a design of feeders reads."""
    return _advanced(
        [
            _field("KVAR_FIELD", tr("Field of each customer's reactive power"), "CUSTOMERS"),
            _field("COUNT_FIELD", tr("Field of the number of customers in a row"), "CUSTOMERS"),
            _field(
                "TRANSFORMER_FIELD",
                tr("Field that is 0 where a row has no transformer of its own"),
                "CUSTOMERS",
            ),
        ]
    )


def time_limit() -> QgsProcessingParameterNumber:
    """Return the optional parameter that limits the search, in seconds."""
    return number("TIME_LIMIT", tr("Time limit of the search (s)"), None)


def study_file(name: str, label: str, optional: bool) -> QgsProcessingParameterFile:
    """Return a parameter that names a study's JSON file."""
    return QgsProcessingParameterFile(name, label, extension="json", optional=optional)


def number(name: str, label: str, default: float | None) -> QgsProcessingParameterNumber:
    """Return a parameter for a real number. It is optional if its default is None."""
    kind = QgsProcessingParameterNumber.Type.Double
    return QgsProcessingParameterNumber(name, label, kind, default, optional=default is None)


def _advanced(parameters: Parameters) -> Parameters:
    for parameter in parameters:
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameters


def _field(name: str, label: str, layer: str) -> QgsProcessingParameterField:
    """Return an optional parameter that names a field of the layer parameter `layer`."""
    return QgsProcessingParameterField(name, label, parentLayerParameterName=layer, optional=True)
