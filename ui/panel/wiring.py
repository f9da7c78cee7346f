"""Which widget of the panel starts which command."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Callable

from ...core.outputs.formats.xlsx import WORKBOOK_FILE
from ...core.outputs.report.plan_report import REPORT_FILE
from ...core.sample.files import MAP_STUDY_FILE
from ..commands import results, scenarios, study, what_if
from ..commands.session import Session
from ..views.study_bar import StudyBar


def connect_commands(session: Session, study_bar: StudyBar, do: Callable[..., None]) -> None:
    view, trial = session.result_tab, session.what_if
    one_at_a_time = {
        session.run_bar.plan_button: study.plan,
        session.form.preview_button: study.preview,
        study_bar.sample_button: study.try_sample,
        study_bar.open_button: study.open_study,
        study_bar.save_button: study.save_study_as,
        session.form.context.propose_button: what_if.propose_now,
        study_bar.map_sample_action: partial(study.try_sample, study_name=MAP_STUDY_FILE),
        session.form.scenarios.compare_button: scenarios.compare,
        view.open_button: results.open_result,
        view.shapefiles_action: results.export_shapefiles,
    }
    others = {
        session.form.candidate_button: what_if.add_candidates,
        session.form.scenarios.report_button: scenarios.show_report,
        view.play_button: results.play_years,
        view.export_button: results.export_map,
        view.layout_button: results.edit_map,
        view.report_button: partial(results.show_file, name=REPORT_FILE),
        view.workbook_action: partial(results.show_file, name=WORKBOOK_FILE),
        view.folder_action: partial(results.show_file, name=""),
        trial.candidate_button: what_if.add_candidates,
        trial.select_button: what_if.select_domains,
        trial.pin_button: what_if.pin,
        trial.unpin_button: what_if.unpin,
        trial.move_button: what_if.move,
        trial.again_button: what_if.plan_again,
        trial.keep_button: what_if.keep,
        trial.undo_button: lambda _: trial.undo(),
    }
    for widget, command in {**one_at_a_time, **others}.items():
        signal = widget.clicked if hasattr(widget, "clicked") else widget.triggered
        signal.connect(lambda _=False, command=command: do(command))
    for widget in (*one_at_a_time, view.runs, view.rivals):
        session.run_bar.busy_changed.connect(widget.setDisabled)
    session.run_bar.busy_changed.connect(
        lambda busy: trial.setEnabled(trial.is_loaded and not busy)
    )

    def choose_rival() -> None:
        if rival := view.rivals.currentData():
            do(results.compare, Path(rival))
        else:
            do(results.show_run, session.shown.folder)

    def type_set() -> None:
        if trial.added.isModified():
            with session.run_bar.guarded():
                trial.take_typed_set()

    def load_what_if() -> None:
        if session.awaits_what_if:
            do(what_if.load)

    view.substation_clicked.connect(lambda site: do(results.show_substation, site))
    view.runs.activated.connect(lambda: do(results.show_run, Path(view.runs.currentData())))
    view.rivals.activated.connect(choose_rival)
    view.themes.activated.connect(lambda: do(results.colour_by, view.themes.currentData()))
    trial.added.editingFinished.connect(type_set)
    trial.priced.connect(partial(what_if.show_hand_plan, session))
    session.tabs.currentChanged.connect(load_what_if)
