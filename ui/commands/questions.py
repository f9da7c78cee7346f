"""The commands that answer a budget meeting's questions, each of which may take a new run.

The needs are what happens if nothing is built. An alternative is the best plan with, or without,
one site.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from math import isclose

from ...core.common.atomic_files import new_folder
from ...core.common.errors import InputError
from ...core.common.progress import Monitor
from ...core.common.remarks import split_warnings
from ...core.model.data_findings import is_about_findings
from ...core.model.site import REQUIRED
from ...core.study.schema import Study
from ...core.workflow.follow_up import alternative_into, analysis_into, backfeed_comparison_into
from ...core.workflow.needs import needs_into
from ...core.workflow.run import plan_into
from ...i18n import tr
from ..common.folders import unused_folder_path
from ..maps.result_folder import NeedsFolder, ResultFolder
from ..maps.themes import DEFAULT_THEME, NEED_THEME, SAIDI_THEMES, THEMES
from ..sources.study_builder import StudyBuilder
from ..views.answers import BUDGET, HEADROOM, MOVED, NEED, OPTIONS
from ..views.connect_load import CONNECT
from ..views.reliability_view import RELIABILITY
from ..views.run_bar import Steps
from .confirmation import after_checking_figures
from .results import colour_by
from .session import Session
from .show_result import add_layers, announce, present_result
from .study import COPIES_FOLDER

_THEME_OF_QUESTION = {
    NEED: NEED_THEME,
    MOVED: "moved",
    HEADROOM: "headroom",
    CONNECT: "room",
    RELIABILITY: "saidi",
}


def find_needs(session: Session) -> None:
    """Work out what happens if nothing is built, for the study in the form, and show it."""
    builder = StudyBuilder(session.form.state(), Study)
    title = tr("{title} doing nothing").format(title=builder.settings.title)
    folder = unused_folder_path(session.home, title)

    def work(monitor: Monitor) -> NeedsFolder:
        with new_folder(folder) as draft:
            needs_into(builder.study(draft / COPIES_FOLDER, monitor), draft, monitor)
        return NeedsFolder.read(folder)

    def present(run: NeedsFolder) -> Steps:
        name = session.name_run(folder, tr("Doing nothing"))
        yield from add_layers(session, run.geopackage, name, "needs")
        session.show_run(run)
        colour_by(session)
        notes = run.needs.warnings
        if any(map(is_about_findings, notes)):  # They would cover half of the map.
            others = (x for x in split_warnings(notes)[0] if not is_about_findings(x))
            notes = (*others, tr("The lines' data has places to check: see the report's Warnings."))
        announce(session, tr("The Result tab shows what happens if nothing is done."), notes)

    start = partial(session.run_bar.run, tr("Working out the need"), work, present)
    study = builder.settings  # Its feeder design counts here only if it has existing lines.
    after_checking_figures(
        session, study if study.lines else replace(study, feeder_design=None), start
    )


def map_answer(session: Session, question: str) -> None:
    """Colour the map as suits a question. A colouring that hides none of the plan may stay."""
    colours = session.result_tab.colours
    theme = _THEME_OF_QUESTION.get(question, DEFAULT_THEME)
    theme = theme if colours.offers(theme) else DEFAULT_THEME
    hides_plan = bool(THEMES[colours.colouring.theme].shows)
    if colours.offers(theme) and (theme != DEFAULT_THEME or hides_plan):
        colours.choose_theme(theme)
        colour_by(session)


def map_flow_answer(session: Session, question: str) -> None:
    """Show a power flow's map of who is worst served with its question, and only with that."""
    if question == RELIABILITY or session.result_tab.colours.colouring.theme in SAIDI_THEMES:
        map_answer(session, question)


def plan_for(session: Session, question: str) -> None:
    """Make a new run from the shown run's plan, with what it takes to answer a question."""
    result = session.shown
    study = replace(
        result.study,
        alternatives=result.study.alternatives or question == OPTIONS,
        staging=result.study.staging or question == BUDGET,
    )
    if question == OPTIONS and result.plan.alternatives:
        # The time limit has cut the last searches short. Without one, each ends by itself.
        study = replace(study, solver=replace(study.solver, time_limit_s=None))
    folder = unused_folder_path(session.home, study.title)

    def work(monitor: Monitor) -> ResultFolder:
        with new_folder(folder) as draft:
            if question in (OPTIONS, BUDGET):
                analysis_into(study, result.plan, draft, monitor, alternatives=question == OPTIONS)
            elif question == RELIABILITY:
                backfeed_comparison_into(study, result.plan, draft, monitor)
            else:
                plan_into(study, draft, monitor, result.plan)
        return ResultFolder.read(folder)

    def present(again: ResultFolder) -> Steps:
        note = tr("The search has ended on another plan than the one that it started from.")
        is_same = isclose(again.plan.costs.total, result.plan.costs.total)
        yield from present_result(session, again, () if is_same else (note,))
        session.result_tab.questions.turn_to(question)
        map_answer(session, question)

    session.run_bar.run(tr("Planning substations"), work, present, study.currency)


def open_option(session: Session) -> None:
    """Write the marked alternative as a run of its own, and show it."""
    result, option = session.shown, session.result_tab.answers.chosen_option
    if option.total is None:
        raise InputError(tr("No plan was found for this option, so there is none to open."))
    text = tr("{title} with {site}") if option.rule == REQUIRED else tr("{title} without {site}")
    if option.rule != REQUIRED and option.site in option.added_mva:  # It stays in service.
        text = tr("{title} without works at {site}")
    study = replace(result.study, name=text.format(title=result.study.title, site=option.name))
    folder = unused_folder_path(session.home, study.title)

    def work(monitor: Monitor) -> ResultFolder:
        with new_folder(folder) as draft:
            alternative_into(study, result.plan, option, draft, monitor)
        return ResultFolder.read(folder)

    def present(opened: ResultFolder) -> Steps:
        yield from present_result(session, opened)
        before, after = result.plan.assignment, opened.plan.assignment
        changed = sum(before[x] != after[x] for x in after)
        session.result_tab.show_comparison(result, opened, changed)

    session.run_bar.run(tr("Writing the results"), work, present, study.currency)
