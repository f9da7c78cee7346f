"""Connect each button, menu entry and list of the panel to the command that it starts."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Callable

from ...core.outputs.formats.xlsx import WORKBOOK_FILE
from ...core.outputs.report.plan_report import REPORT_FILE
from ...core.sample.files import FROM_NOTHING_STUDY_FILE, MAP_STUDY_FILE, SITING_STUDY_FILE
from ..commands import (
    existing,
    feeders,
    layer_file,
    printing,
    questions,
    results,
    scenarios,
    study,
    what_if,
)
from ..commands.session import STUDY_TAB, Session
from ..views.answers import BUDGET
from ..views.reliability_view import RELIABILITY
from ..views.study_bar import StudyBar


def connect_commands(
    session: Session, study_bar: StudyBar, run_command: Callable[..., None]
) -> None:
    """Connect the panel's widgets. `run_command(command, *arguments)` calls one command."""
    _connect_buttons(session, study_bar, run_command)
    session.form.file_wanted.connect(partial(run_command, layer_file.choose_file))
    _connect_result_tab(session, run_command)
    _offer_needs_button(session)
    _connect_what_if_tab(session, run_command)


def _connect_buttons(
    session: Session, study_bar: StudyBar, run_command: Callable[..., None]
) -> None:
    """Connect the buttons and menu entries, and disable those that must wait for a task to end."""
    result_tab = session.result_tab
    what_if_tab = session.what_if
    disabled_while_busy = {
        session.run_bar.plan_button: study.plan,
        session.run_bar.needs_button: questions.find_needs,
        session.form.preview_button: study.preview,
        session.form.lines.flow_button: existing.show_flow,
        session.form.lines.conductors_button: existing.match_conductors,
        study_bar.sample_button: study.try_sample,
        study_bar.open_button: study.open_study,
        study_bar.save_button: study.save_study_as,
        session.form.context.propose_button: what_if.propose_now,
        study_bar.design_sample_action: partial(
            study.try_sample, study_name=FROM_NOTHING_STUDY_FILE
        ),
        study_bar.map_sample_action: partial(study.try_sample, study_name=MAP_STUDY_FILE),
        study_bar.siting_sample_action: partial(study.try_sample, study_name=SITING_STUDY_FILE),
        session.form.scenarios.compare_button: scenarios.compare,
        result_tab.open_button: results.open_result,
        result_tab.years_button: partial(questions.plan_for, question=BUDGET),
        result_tab.reliability.compare_button: partial(questions.plan_for, question=RELIABILITY),
        result_tab.answers.open_option_button: questions.open_option,
        **{
            page.again_button: partial(questions.plan_for, question=key)
            for key, page in result_tab.answers.pages.items()
        },
        result_tab.export_button: printing.export_map,
        result_tab.layout_button: printing.edit_map,
        result_tab.shapefiles_action: results.export_shapefiles,
        **{
            action: partial(feeders.export_feeders, file_format=key)
            for key, action in result_tab.network_actions.items()
        },
    }
    other_commands = {
        session.form.candidate_button: what_if.add_candidates,
        session.form.scenarios.report_button: scenarios.show_report,
        result_tab.play_button: results.play_years,
        result_tab.base_map_button: printing.show_base_map,
        result_tab.report_button: partial(results.show_file, name=REPORT_FILE),
        result_tab.workbook_action: partial(results.show_file, name=WORKBOOK_FILE),
        result_tab.folder_action: partial(results.show_file, name=""),
        what_if_tab.candidate_button: what_if.add_candidates,
        what_if_tab.select_button: what_if.select_domains,
        what_if_tab.pin_button: what_if.pin,
        what_if_tab.unpin_button: what_if.unpin,
        what_if_tab.move_button: what_if.move,
        what_if_tab.again_button: what_if.plan_again,
        what_if_tab.keep_button: what_if.keep,
        what_if_tab.undo_button: lambda _: what_if_tab.undo(),
    }
    for widget, command in {**disabled_while_busy, **other_commands}.items():
        signal = widget.clicked if hasattr(widget, "clicked") else widget.triggered
        signal.connect(lambda _=False, command=command: run_command(command))
    for widget in (*disabled_while_busy, result_tab.runs, result_tab.baseline_runs):
        session.run_bar.busy_changed.connect(widget.setDisabled)
    session.run_bar.busy_changed.connect(
        lambda busy: what_if_tab.setEnabled(what_if_tab.is_loaded and not busy)
    )


def _connect_result_tab(session: Session, run_command: Callable[..., None]) -> None:
    """Connect the table and the drop-down lists of the Result tab."""
    tab = session.result_tab

    def choose_baseline() -> None:
        if baseline := tab.baseline_runs.currentData():
            run_command(results.compare, Path(baseline))
        else:
            run_command(results.show_run, session.shown.folder)

    tab.substation_clicked.connect(lambda site: run_command(results.show_substation, site))
    for page in tab.feeder_pages:
        page.feeder_chosen.connect(partial(run_command, feeders.show_feeder))
    tab.works.work_chosen.connect(partial(run_command, existing.show_work))
    tab.flow.findings.finding_chosen.connect(partial(run_command, existing.show_finding))
    tab.answers.moved.table.row_chosen.connect(
        lambda row: run_command(results.show_moved_load, row)
    )
    for view in (tab, tab.flow):
        view.questions.current_changed.connect(lambda _: session.highlight.clear())
        view.reliability.feeder_chosen.connect(partial(run_command, feeders.zoom_to_feeder))
    tab.flow.questions.asked.connect(partial(run_command, questions.map_flow_answer))
    tab.runs.activated.connect(lambda: run_command(results.show_run, Path(tab.runs.currentData())))
    tab.baseline_runs.activated.connect(choose_baseline)
    tab.colours.chosen.connect(lambda: run_command(results.colour_by))
    tab.questions.asked.connect(lambda question: run_command(questions.map_answer, question))


def _offer_needs_button(session: Session) -> None:
    """Show the button for doing nothing on the Study tab, once the form names what is installed."""

    def update(*_: object) -> None:
        has_network = any(site.get("installed_field") for site in session.form.sites.state())
        is_on_study = session.tabs.currentIndex() == STUDY_TAB
        session.run_bar.needs_button.setVisible(has_network and is_on_study)

    session.form.changed.connect(update)
    session.tabs.currentChanged.connect(update)


def _connect_what_if_tab(session: Session, run_command: Callable[..., None]) -> None:
    """Load the What if tab when it is opened, and follow the edits that are made on it."""
    what_if_tab = session.what_if

    def apply_typed_transformers() -> None:
        if what_if_tab.added.isModified() or what_if_tab.removed.isModified():
            with session.run_bar.guarded():
                what_if_tab.apply_typed_transformers()

    def load_what_if() -> None:
        if session.awaits_what_if:
            run_command(what_if.load)

    what_if_tab.added.editingFinished.connect(apply_typed_transformers)
    what_if_tab.removed.editingFinished.connect(apply_typed_transformers)
    what_if_tab.evaluated.connect(partial(what_if.show_hand_plan, session))
    session.tabs.currentChanged.connect(load_what_if)
    session.what_if_pages.turned.connect(load_what_if)
    for signal in (what_if_tab.sites.currentIndexChanged, session.tabs.currentChanged):
        signal.connect(lambda _: printing.mark_chosen_site(session))
    what_if_tab.sites.activated.connect(lambda _: printing.mark_chosen_site(session, True))
