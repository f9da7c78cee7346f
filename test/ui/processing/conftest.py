import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProject,
)

from substation_planner.ui.processing.provider import Provider


@pytest.fixture
def context(qgis_app, windows):
    provider, context = Provider(), QgsProcessingContext()
    context.setProject(QgsProject.instance())
    QgsApplication.processingRegistry().addProvider(provider)
    yield context
    QgsApplication.processingRegistry().removeProvider(provider)
    context.temporaryLayerStore().removeAllMapLayers()  # which must not outlive QGIS
    assert not windows.refused
