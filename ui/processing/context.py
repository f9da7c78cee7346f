"""One call of an algorithm: its values, its progress, and the layers that it leaves to load."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, ClassVar, TypeVar

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSource,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsVectorLayer,
)

from ...core.common.errors import InputError
from ...core.common.progress import Monitor, Progress
from ...core.inputs.parsing.table import layer_error
from ...i18n import tr
from ..maps.result_layers import ROLE_PROPERTY
from ..maps.styles import style_layer
from ..sources.layer_files import crs_text
from ..sources.snapshot import Snapshot

T = TypeVar("T")


@dataclass(frozen=True)
class AlgorithmRun:
    algorithm: QgsProcessingAlgorithm
    values: dict[str, Any]
    context: QgsProcessingContext
    feedback: QgsProcessingFeedback

    def get(self, kind: str, name: str) -> Any:
        """A parameter as Double, String, Enum and so on; None if it is blank."""
        is_blank = self.values.get(name) in (None, "")
        if is_blank and self.algorithm.parameterDefinition(name).defaultValue() is None:
            return None
        return getattr(self.algorithm, f"parameterAs{kind}")(self.values, name, self.context)

    def layer(self, name: str, folder: Path, **fields: str) -> dict[str, Any] | None:
        """The study's keys for a layer parameter, which is copied into `folder` as QGIS has it."""
        source = self.get("Source", name)
        if source is None:
            if self.values.get(name):
                raise InputError(self.algorithm.invalidSourceError(self.values, name))
            return None
        named = {key: self.get("String", parameter) for key, parameter in fields.items()}
        as_it_is = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        snapshot = Snapshot(
            source,
            lambda request: source.getFeatures(request, as_it_is),
            filter(None, named.values()),
        )
        path = folder / f"{name.lower()}.gpkg"
        snapshot.write(path, Monitor(should_cancel=self.feedback.isCanceled))
        if not source.sourceCrs().isValid():
            raise layer_error(source.sourceName(), tr("it has no CRS. Set one in its properties."))
        return {
            "source": str(path),
            "layer": snapshot.name,
            "crs": crs_text(source.sourceCrs()),
            **named,
        }

    def in_own_thread(self, work: Callable[[Monitor], T]) -> T:
        """pyproj crashes QGIS in Qt's pooled threads, and is safe in one that Python ends."""
        reports: list[Progress] = []
        with ThreadPoolExecutor(1) as pool:
            future, stage = (
                pool.submit(work, Monitor(reports.append, None, self.feedback.isCanceled)),
                "",
            )
            while wait([future], 0.1).not_done:
                if reports:
                    self.feedback.setProgress(100 * reports[-1].fraction)
                    if reports[-1].stage != stage:
                        self.feedback.setProgressText(stage := reports[-1].stage)
            return future.result()

    def warn(self, warnings: tuple[str, ...]) -> None:
        for text in warnings:
            self.feedback.pushWarning(text)

    def style_on_loading(self, source: str, role: str) -> None:
        if self.context.willLoadLayerOnCompletion(source):
            self.context.layerToLoadOnCompletionDetails(source).setPostProcessor(_Styler(role))


class _Styler(QgsProcessingLayerPostProcessorInterface):
    # QGIS keeps only the C++ half of a post-processor alive.
    _waiting: ClassVar[list[_Styler]] = []

    def __init__(self, role: str) -> None:
        super().__init__()
        self._role = role
        self._waiting.append(self)

    def postProcessLayer(self, layer: QgsVectorLayer, *_: object) -> None:
        style_layer(layer, self._role)
        layer.setCustomProperty(ROLE_PROPERTY, self._role)
        self._waiting.remove(self)
