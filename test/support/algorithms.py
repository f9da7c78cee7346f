"""Running the Processing algorithms, and the parameters for the sample town's demand."""

from qgis.core import (
    QgsApplication,
    QgsProcessingFeedback,
)


def run(context, name, values, feedback=None):
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"substationplanner:{name}")
    assert algorithm.shortHelpString()
    return algorithm.run(values, context, feedback or QgsProcessingFeedback(), {}, False)[0]


def demand_of(town):
    return {
        "CUSTOMERS": str(town.with_name("customers.shp")),
        "DEMAND_FIELD": "peak_kva",
        "GROWTH_PERCENT": 12,
        "DOMAINS": str(town.with_name("wards.shp")),
        "DOMAIN_ID_FIELD": "code",
        "MAX_MVA": 2.5,
    }
