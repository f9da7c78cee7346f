"""The Result tab lists the project's runs, and answers the questions about one of them.

It also holds the controls that colour the map and export the result. A domain is a small area whose
customers are summed into one load point, and a theme is a ready-made colouring of the map.
"""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QMenu,
    QWidget,
)

from ...core.common.errors import InputError
from ...core.common.remarks import split_warnings
from ...core.outputs.report.differences import site_changes
from ...core.outputs.report.summary import headline, remarks
from ...i18n import tr
from ..common.programs import PROGRAMS
from ..common.widgets import (
    bold,
    choice,
    plain_label,
    push_button,
    row,
    section,
    stack,
    tool_button,
)
from ..maps.result_folder import FlowFolder, NeedsFolder, ResultFolder, Run, has_no_plan
from ..maps.result_layers import layers_of
from ..maps.themes import DEFAULT_THEME, NEED_THEME, THEMES, colouring_of, themes_for
from .answers import HEADROOM, NEED, QUESTIONS, Answers
from .colour_chooser import ColourChooser
from .connect_load import CONNECT, ConnectLoadView
from .cost_grid import CostGrid
from .feeder_page import FEEDERS, FeederPage
from .flow_view import FlowView
from .outage_view import outage_button
from .questions import Questions
from .reliability_view import RELIABILITY, RELIABILITY_QUESTION, ReliabilityView
from .substation_table import SubstationTable
from .works_list import WorksList

PLAN = "plan"


class PageFormat(NamedTuple):
    """The format of the printed map. An atlas adds a page for each substation.

    An empty `paper` lets the number of substations decide between A4 and A3.
    """

    paper: str
    is_atlas: bool


_PAGE_FORMATS = {
    tr("One page"): PageFormat("", is_atlas=False),
    tr("One page, A4"): PageFormat("A4", is_atlas=False),
    tr("One page, A3"): PageFormat("A3", is_atlas=False),
    tr("Atlas, A4"): PageFormat("A4", is_atlas=True),
    tr("Atlas, A3"): PageFormat("A3", is_atlas=True),
}


class ResultTab(QWidget):
    """Shows one run at a time.

    `folders` are the result folders of the project's runs. The list `runs` chooses the one to show,
    and `baseline_runs` another to compare it with. `substation_clicked` carries a site's id.
    """

    substation_clicked = pyqtSignal(str)
    result_shown = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.folders: list[Path] = []
        self.names: dict[Path, str] = {}  # A run that has none goes by the name of its folder.
        self.baseline: Path | None = None  # the run whose differences are shown
        self.runs = choice(tr("The runs of this project."))
        self.open_button = tool_button("/mActionFileOpen.svg", tip=tr("Open a result folder"))
        self.baseline_runs = choice(tr("Show how this run differs from another."))
        self.headline = bold(plain_label())
        self.costs = CostGrid()
        self.remarks = plain_label()
        self.warnings = plain_label()
        self._warnings_box = section(tr("Warnings"), self.warnings, folded=True)
        self.table = SubstationTable()
        self.table.substation_clicked.connect(self.substation_clicked)
        self.years_button = push_button(
            tr("Find the build years"),
            tr("Make a new run in which each added transformer has its year, also on the map."),
            "/mActionStart.svg",
        )
        self._make_output_controls()
        self.works = WorksList()
        plan_page = QWidget()
        column = stack(
            plan_page,
            row(self.baseline_runs, label=tr("Against")),
            self.headline,
            self.works,
            self.costs,
        )
        column.addWidget(self.table, 1)
        column.addWidget(self.years_button)
        column.addWidget(self.remarks)
        column.addWidget(self._warnings_box)
        self.questions = Questions()
        self.questions.add(PLAN, tr("What do we build?"), plan_page)
        self.feeders = FeederPage()
        self.questions.add(FEEDERS, tr("How do the feeders perform?"), self.feeders)
        self.reliability = ReliabilityView()
        self.questions.add(RELIABILITY, RELIABILITY_QUESTION, self.reliability)
        self.answers = Answers()
        for key, question in QUESTIONS.items():
            self.questions.add(key, question, self.answers.pages[key])
        self.questions.current_changed.connect(lambda key: self.colours.needs_year(key == HEADROOM))
        export_row = row(self.pages, self.base_map_button, self.export_button, self.layout_button)
        self.connect_load = ConnectLoadView()
        self.questions.add(CONNECT, tr("Where does a new load fit?"), self.connect_load)
        self._details = QWidget()
        # The controls come first, so that no long answer pushes them off a small screen.
        first_row = row(self.report_button, self.files_button, self.outage_button)
        column = stack(self._details, first_row, export_row)
        column.addWidget(row(self.colours, self.play_button))
        column.addWidget(self.questions, 1)
        self.flow = FlowView()
        column.addWidget(self.flow, 1)
        self.feeder_pages = self.feeders, self.flow.feeders
        outer = stack(self, row(self.runs, self.open_button, label=tr("Run")), margin=4)
        self.connect_today = ConnectLoadView()
        title = tr("Where does a new load fit today, with no plan?")
        self.today_box = section(title, self.connect_today, folded=True)
        outer.addWidget(self.today_box)
        outer.addWidget(self._details, 1)
        outer.addStretch()

    def show_result(self, result: ResultFolder | None) -> None:
        """Show a run, and add it to the list if it is new. With None, show only the list."""
        self._details.setVisible(result is not None)
        self.today_box.setVisible(result is None)
        self.result_shown.emit()
        if result and result.folder not in self.folders:
            self.folders.append(result.folder)
        self._list_runs(result.folder if result else None)
        if result is None:
            return
        plan = result.plan
        currency = result.study.currency
        self.headline.setText(headline(plan, currency))
        self.costs.show_costs(plan.costs, currency)
        self.remarks.setText(remarks(plan, currency))
        warnings, notes = split_warnings(plan.warnings)
        counts = {tr("Warnings ({count})"): len(warnings), tr("Remarks ({count})"): len(notes)}
        self.warnings.setText("\n\n".join([*(f"⚠ {text}" for text in warnings), *notes]))
        self._warnings_box.setTitle(", ".join(x.format(count=n) for x, n in counts.items() if n))
        self._warnings_box.setVisible(bool(plan.warnings))
        self._show_controls(result)
        self.works.show_result(result)
        self.feeders.show_result(result)
        self.answers.show_result(result)
        self.answers.show_headroom(result, self.colours.year)
        has_works = any(row.added_mva for row in plan.substations)
        self.years_button.setVisible(has_works and not result.study.staging)
        self.play_button.setVisible(bool(plan.stages))
        self.table.show_plan(plan, result.study.network.firm, result.study.economics)
        self.questions.turn_to(PLAN)

    def show_needs(self, run: NeedsFolder) -> None:
        """Show a run that has only the needs. The questions about a plan then wait for one."""
        self._show_without_plan(run)
        self.answers.need.show_needs(run.needs, run.study)
        self.questions.turn_to(NEED)

    def show_flow(self, run: FlowFolder) -> None:
        """Show a power flow of the existing lines, which has questions of its own."""
        self._show_without_plan(run)
        self.flow.show_flow(run)

    def _show_without_plan(self, run: NeedsFolder | FlowFolder) -> None:
        if run.folder not in self.folders:
            self.folders.append(run.folder)
        self._list_runs(run.folder)
        self._show_controls(run)
        self.play_button.hide()
        self._details.show()

    def name_of(self, folder: Path) -> str:
        """Return the name of the run in a folder."""
        return self.names.get(folder, folder.name)

    def show_comparison(
        self, before: ResultFolder, after: ResultFolder, changed: int | None
    ) -> None:
        """Show how the costs and sites of `after` differ from those of `before`.

        `changed` counts the domains that changed supplier. It is None if the runs' domains differ.
        """
        self.baseline = before.folder
        self.baseline_runs.setCurrentIndex(self.baseline_runs.findData(str(before.folder)))
        self.costs.show_costs(after.plan.costs, after.study.currency, before.plan.costs)
        domains = tr("Domains that changed supplier: {count}.").format(count=changed)
        if before.plan.network and after.plan.network:
            domains = tr("Supply points that changed supplier: {count}.").format(count=changed)
        if changed is None:
            domains = tr("The two runs have different domains, so those cannot be compared.")
        self.remarks.setText(" ".join([*site_changes(before.plan, after.plan), domains]))

    def _show_controls(self, run: Run) -> None:
        """Offer the questions, themes and exports that suit a run, and say how it is coloured."""
        has_plan = isinstance(run, ResultFolder)
        has_network = isinstance(run, ResultFolder) and self.reliability.show_run(run)
        self.questions.offer(RELIABILITY, has_network)
        self.outage_button.setVisible(has_network or bool(run.study.lines))
        self.questions.offer_only(None if has_plan else NEED)
        is_flow = isinstance(run, FlowFolder)
        self.questions.setVisible(not is_flow)
        self.flow.setVisible(is_flow)
        self.workbook_action.setVisible(not is_flow)
        self.shapefiles_action.setVisible(has_plan)
        for action in self.network_actions.values():
            action.setVisible(is_flow or has_network)
        themes = {DEFAULT_THEME: THEMES[DEFAULT_THEME].label}
        with suppress(InputError):  # The figures can be read even if the layers are gone.
            themes = themes_for(run.geopackage)
        economics = run.study.economics
        first = economics.calendar_year(0 if NEED_THEME in themes else 1)
        self.colours.offer(themes, range(first, economics.calendar_year(economics.years) + 1))
        self.colours.choose_theme(*colouring_of(layers_of(run.geopackage)))

    def _list_runs(self, shown: Path | None) -> None:
        """Refill both lists of runs. The shown run cannot be compared with itself."""
        self.baseline = None
        self.runs.clear()
        self.baseline_runs.clear()
        self.baseline_runs.addItem(tr("No other run"), "")
        for number, folder in enumerate(self.folders, 1):
            label = f"{number}. {self.name_of(folder)}"
            self.runs.addItem(label, str(folder))
            self.runs.setItemData(number - 1, folder.name, Qt.ItemDataRole.ToolTipRole)
            if folder != shown and not has_no_plan(folder):
                self.baseline_runs.addItem(label, str(folder))
        self.runs.setCurrentIndex(self.runs.findData(str(shown)))
        self.baseline_runs.parent().setVisible(self.baseline_runs.count() > 1)

    def _make_output_controls(self) -> None:
        self.colours = ColourChooser()
        self.themes = self.colours.themes
        self.play_button = push_button(tr("Play the years"), tr("With QGIS's temporal controller."))
        self.play_button.setCheckable(True)
        self.pages = choice(tr("An atlas has an overview, and a page for each substation."))
        for label, page_format in _PAGE_FORMATS.items():
            self.pages.addItem(label, page_format)
        self.export_button = push_button(
            tr("Export map…"), tr("As PDF, PNG or SVG."), "/mActionSaveAsPDF.svg"
        )
        self.layout_button = tool_button(
            "/mActionNewLayout.svg", tip=tr("Edit the map's layout. Export map keeps your edits.")
        )
        self.base_map_button = push_button(
            tr("Base map"), tr("Show or hide OpenStreetMap. It is fetched from the internet.")
        )
        self.report_button = push_button(
            tr("Report"), tr("Open the report in your browser."), "/mActionAddHtml.svg"
        )
        self.outage_button = outage_button()
        self.files_button = push_button(
            tr("Files"), tr("The result's other files."), "/mIconFolderOpen.svg"
        )
        self.files_button.setMenu(menu := QMenu(self))
        self.workbook_action = menu.addAction(tr("Open the workbook"))
        self.shapefiles_action = menu.addAction(tr("Write shapefiles"))
        self.network_actions = {
            key: menu.addAction(tr("Export to {program}…").format(program=program))
            for key, program in PROGRAMS.items()
        }
        self.folder_action = menu.addAction(tr("Open the folder"))
