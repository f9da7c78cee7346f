"""What each of the panel's buttons does."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QFileDialog

from ..core.monitor import Monitor
from ..core.outputs.geopackage import PREVIEW_FILE
from ..core.outputs.summary import headline
from ..core.pipeline import plan_into, preview_into
from ..core.sample.files import write_sample
from ..core.storage import new_folder
from ..core.study.file import STUDY_FILE, load_study, save_study
from ..core.study.schema import DemandStudy, Study, with_sources
from ..i18n import tr
from .folders import file_name, fresh_folder, results_home
from .maps.canvas import zoom_to_layers, zoom_to_substation
from .maps.export import FORMATS, export_layout
from .maps.input_layers import load_study_layers
from .maps.layout import layout_of
from .maps.result_layers import add_group, open_result_layer, roles_in, store_style
from .request import Request
from .result import Result
from .runner import Steps

if TYPE_CHECKING:
    from .panel import Panel

_COPIES = "inputs"


def plan(panel: Panel) -> None:
    state = panel.form.state()
    request = Request(state, Study)
    folder = fresh_folder(_home(panel), request.title)

    def work(monitor: Monitor) -> Result:
        with new_folder(folder) as draft:
            plan_into(request.study(draft / _COPIES, monitor), draft, monitor)
        return Result.read(folder)

    def present(result: Result) -> Steps:
        yield from _add_layers(panel, result.geopackage, folder.name, "plan")
        panel.show_result(result)
        _announce(panel, headline(result.plan, result.study.currency), result.plan.warnings)

    panel.runner.run(tr("Planning substations"), work, present, state["currency"])


def preview(panel: Panel) -> None:
    request = Request(panel.form.state(), DemandStudy)
    folder = fresh_folder(_home(panel), tr("Preview"))

    def work(monitor: Monitor) -> Any:
        with new_folder(folder) as draft:
            return preview_into(request.study(draft / _COPIES, monitor), draft, monitor)

    def present(outcome: Any) -> Steps:
        points, warnings = outcome
        yield from _add_layers(
            panel, folder / PREVIEW_FILE, tr("Preview of load points"), "preview"
        )
        text = tr(
            "{count:,} load points of {least:.3g} to {most:.3g} MVA, {total:,.1f} MVA in all."
        )
        mva = points.mva
        _announce(
            panel,
            text.format(count=len(mva), least=mva.min(), most=mva.max(), total=mva.sum()),
            warnings,
        )

    panel.runner.run(tr("Forming load points"), work, present)


def try_sample(panel: Panel) -> None:
    folder = fresh_folder(_home(panel), tr("Sample town files"))

    def present(study_file: Path) -> None:
        _show_study(panel, load_study(study_file), folder)
        panel.messages.note(tr("This town is generated: nothing in it is real. Press Plan."))

    panel.runner.run(tr("Generating the sample town"), lambda _: write_sample(folder), present)


def open_study(panel: Panel) -> None:
    path, _ = QFileDialog.getOpenFileName(panel, tr("Open a study"), _start(panel), _studies())
    if path:
        panel.messages.clear()
        _show_study(panel, load_study(path))


def save_study_as(panel: Panel) -> None:
    request = Request(panel.form.state(), Study)
    path = _ask_where(
        panel, tr("Save the study"), Path(_start(panel), STUDY_FILE), {".json": tr("Study")}
    )
    if path is not None:
        _save(panel, request, path)


def _save(panel: Panel, request: Request[Study], path: Path) -> None:
    def work(monitor: Monitor) -> None:
        copies = fresh_folder(path.parent, f"{path.stem} {_COPIES}")
        if not request.needs_copies:
            save_study(request.study(copies, monitor), path)
            return
        with new_folder(copies) as draft:
            study = request.study(draft, monitor)
        save_study(
            with_sources(study, lambda source: source.replace(str(draft), str(copies))), path
        )

    done = tr("The study is saved as {file}").format(file=path)
    if request.needs_copies:
        done += " " + tr("Layers that are not plain files were copied into a folder beside it.")
    panel.runner.run(tr("Saving the study"), work, lambda _: panel.messages.success(done))


def export_map(panel: Panel) -> None:
    assert panel.result is not None
    suggested = panel.result.folder / f"{file_name(panel.result.study.title)}.pdf"
    if path := _ask_where(panel, tr("Export the map"), suggested, FORMATS):
        export_layout(layout_of(panel.result), path)
        panel.messages.success(tr("The map is saved as {file}").format(file=path))


def edit_map(panel: Panel) -> None:
    assert panel.result is not None
    panel.iface.openLayoutDesigner(layout_of(panel.result))


def show_files(panel: Panel) -> None:
    assert panel.result is not None
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(panel.result.folder)))


def show_substation(panel: Panel, site_id: str) -> None:
    assert panel.result is not None
    layers = panel.result.layers()
    zoom_to_substation(
        panel.iface.mapCanvas(), (layers["service_areas"], layers["substations"]), site_id
    )


def _show_study(panel: Panel, study: Study, scenery_folder: Path | None = None) -> None:
    state, layers = load_study_layers(study, _home(panel), scenery_folder)
    if warnings := panel.form.restore(state):
        panel.messages.warning("\n".join(warnings))
    panel.tabs.setCurrentIndex(0)
    zoom_to_layers(panel.iface.mapCanvas(), layers[:1])


def _add_layers(panel: Panel, geopackage: Path, title: str, kind: str) -> Steps:
    roles, layers = roles_in(geopackage), []
    for role in roles:
        store_style(geopackage, role)
        yield
    for role in roles:
        layers.append(open_result_layer(geopackage, role))
        yield
    add_group(layers, title, kind)
    yield
    zoom_to_layers(panel.iface.mapCanvas(), layers[-1:])


def _announce(panel: Panel, text: str, warnings: tuple[str, ...]) -> None:
    if warnings:
        panel.messages.warning("\n".join([text, *warnings]))
    else:
        panel.messages.success(text)


def _ask_where(panel: Panel, title: str, suggested: Path, kinds: dict[str, str]) -> Path | None:
    dialog = QFileDialog(panel, title, str(suggested.parent))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    suffixes = {f"{label} (*{suffix})": suffix for suffix, label in kinds.items()}
    dialog.setNameFilters(list(suffixes))
    # The dialog adds the extension itself, so that it also asks before replacing that file.
    dialog.setDefaultSuffix(suggested.suffix)
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(suffixes[chosen]))
    dialog.selectFile(suggested.name)
    path = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return path


def _home(panel: Panel) -> Path:
    return results_home(panel.form.results_folder.filePath())


def _start(panel: Panel) -> str:
    home = _home(panel)
    return str(next(folder for folder in (home, *home.parents, Path.home()) if folder.exists()))


def _studies() -> str:
    return tr("Study") + " (*.json)"
