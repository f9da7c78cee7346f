"""Wraps what QGIS hands to one run of a Processing algorithm.

It reads the parameters, reports progress, and styles the layers that QGIS loads afterwards. A
result layer's "role" is the name of what it shows, such as "substations" or "feeders".
"""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable, ClassVar, TypeVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsVectorLayer,
)

from ...core.common.deadline import now
from ...core.common.errors import InputError
from ...core.common.progress import Monitor, Progress
from ...core.inputs.parsing.table import layer_error
from ...i18n import tr
from ..maps.result_layers import ROLE_PROPERTY, style_result_layer
from ..maps.styles import style_layer
from ..sources.layer_files import crs_text
from ..sources.snapshot import Snapshot
from ..sources.transfer_check import TransferCheck

T = TypeVar("T")
_PROGRESS_INTERVAL_S = 0.1


@dataclass(frozen=True)
class AlgorithmRun:
    """One run of an algorithm, with the values of its parameters by name.

    A time limit counts from `started`, so it covers the copying of layers.
    """

    algorithm: QgsProcessingAlgorithm
    values: dict[str, Any]
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback
    started: float = field(default_factory=now)

    @property
    def is_step_of_model(self) -> bool:
        """Whether a Processing model runs the algorithm. Only its steps get this scope."""
        return bool(self.context.expressionContext().indexOfScope("algorithm_inputs") >= 0)

    def get(self, kind: str, name: str) -> Any:
        """Return the value of a parameter, or None if it is blank and has no default.

        `kind` is the ending of one of QGIS's `parameterAs…` methods: Double, String, Enum and so
        on.
        """
        is_blank = self.values.get(name) in (None, "")
        if is_blank and self.algorithm.parameterDefinition(name).defaultValue() is None:
            return None
        return getattr(self.algorithm, f"parameterAs{kind}")(self.values, name, self.context)

    def layer(self, name: str, folder: Path, **fields: str) -> dict[str, Any] | None:
        """Copy a layer parameter into `folder`, and return the settings that name the copy.

        The layer is copied as QGIS has it. The settings are a layer's part of a study (the settings
        of a run), or None if the parameter is blank. `fields` maps a setting to the parameter that
        names its field, as in `demand_field="DEMAND_FIELD"`.
        """
        layer, source = self._layer_and_source(name)
        if layer is None or source is None:
            if self.values.get(name):
                raise InputError(self.algorithm.invalidSourceError(self.values, name))
            return None
        field_names = {key: self.get("String", parameter) for key, parameter in fields.items()}
        skip_validity_checks = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        snapshot = Snapshot(
            source,
            lambda request: source.getFeatures(request, skip_validity_checks),
            TransferCheck(layer, source.featureCount),
            filter(None, field_names.values()),
        )
        path = folder / f"{name.lower()}.gpkg"
        snapshot.write(path, Monitor(should_cancel=self.feedback.isCanceled))
        if not source.sourceCrs().isValid():
            raise layer_error(source.sourceName(), tr("it has no CRS. Set one in its properties."))
        return {
            "source": str(path),
            "layer": snapshot.name,
            "crs": crs_text(source.sourceCrs()),
            **field_names,
        }

    def _layer_and_source(self, name: str) -> tuple[QgsVectorLayer | None, Any]:
        """Return a parameter's layer, and the source of those of its features that are wanted."""
        value: Any = self.values.get(name)
        is_part = isinstance(value, QgsProcessingFeatureSourceDefinition)
        whole = {name: value.source if is_part else value}
        layer = self.algorithm.parameterAsVectorLayer(whole, name, self.context)
        # Given its address once more, QGIS might open a web layer a second time.
        wanted = {name: value if is_part else layer}
        return layer, self.algorithm.parameterAsSource(wanted, name, self.context)

    def in_own_thread(self, work: Callable[[Monitor], T]) -> T:
        """Run `work` in a new thread, show its progress meanwhile, and return its result.

        pyproj crashes QGIS in Qt's pooled threads, and is safe in a thread that Python ends.
        """
        reports: list[Progress] = []
        with ThreadPoolExecutor(1) as pool:
            monitor = Monitor(
                reports.append, should_cancel=self.feedback.isCanceled, started=self.started
            )
            future = pool.submit(work, monitor)
            stage = ""
            while wait([future], _PROGRESS_INTERVAL_S).not_done:
                if reports:
                    latest = reports[-1]
                    self.feedback.setProgress(100 * latest.fraction)
                    if latest.stage != stage:
                        stage = latest.stage
                        self.feedback.setProgressText(stage)
            return future.result()

    def warn(self, warnings: tuple[str, ...]) -> None:
        """Write each warning to the algorithm's log."""
        for text in warnings:
            self.feedback.pushWarning(text)

    def style_on_loading(self, source: str, role: str, result: Path | None = None) -> None:
        """Have the output layer `source` styled for its role, if QGIS is going to load it.

        `result` is its GeoPackage, if that lies in a result folder.
        """
        if self.context.willLoadLayerOnCompletion(source):
            styler = _Styler(role, result)
            self.context.layerToLoadOnCompletionDetails(source).setPostProcessor(styler)


class _Styler(QgsProcessingLayerPostProcessorInterface):
    """Styles an output layer once QGIS has loaded it, and marks it as one of the results."""

    # QGIS keeps only the C++ half of a post-processor alive, so this list keeps the Python half.
    _pending: ClassVar[list[_Styler]] = []

    def __init__(self, role: str, result: Path | None) -> None:
        super().__init__()
        self._role, self._result = role, result
        self._pending.append(self)

    def postProcessLayer(self, layer: QgsVectorLayer, *_: object) -> None:
        if self._result:
            style_result_layer(layer, self._role, self._result)
        else:
            style_layer(layer, self._role)
        layer.setCustomProperty(ROLE_PROPERTY, self._role)
        self._pending.remove(self)
