"""The pages that answer a budget meeting's questions about a plan, apart from what it builds."""

from __future__ import annotations

from dataclasses import replace

from ...core.common.formatting import money
from ...core.model.plan import Alternative, Plan
from ...core.outputs.report.claims import build_years_caveat, years_model_sentence
from ...core.outputs.report.needs_summary import inferred_sentence
from ...core.outputs.tables.budget_tables import alternatives_table, budget_table
from ...core.outputs.tables.today_tables import headroom_table, moved_load_table
from ...i18n import tr
from ..common.widgets import push_button
from ..maps.result_folder import ResultFolder
from .answer_page import AnswerPage
from .need_view import NeedView

NEED, MOVED, HEADROOM, OPTIONS, BUDGET = "need", "moved", "headroom", "options", "budget"
QUESTIONS = {
    NEED: tr("What if we do nothing?"),
    MOVED: tr("What changes for whom?"),
    OPTIONS: tr("Why not the other plot?"),
    BUDGET: tr("What do we spend each year?"),
    HEADROOM: tr("How much room is left?"),
}
_FROM_FIRST_RELEASE = tr("This run is from an earlier version, which did not record that.")
# The columns of the headroom table that fit the panel: all but the year and the loads.
_HEADROOM_COLUMNS = (0, 3, 4, 6, 7, 8)
# The figures of the moved load come first, where long names cannot push them out of sight.
_MOVED_COLUMNS = (3, 2, 0, 1, 4)


class Answers:
    """Holds a page for each key of `QUESTIONS`, and fills them from a run."""

    def __init__(self) -> None:
        self.need = NeedView()
        self.moved, self.headroom, self.budget = AnswerPage(), AnswerPage(), AnswerPage()
        self.options = AnswerPage(fits_width=True)
        self.pages: dict[str, AnswerPage] = {
            NEED: self.need,
            MOVED: self.moved,
            OPTIONS: self.options,
            BUDGET: self.budget,
            HEADROOM: self.headroom,
        }
        self._alternatives: tuple[Alternative, ...] = ()
        self.open_option_button = push_button(
            tr("Open as a run"), tr("Give the marked option its own map, budget and report.")
        )
        column = self.options.layout()
        column.insertWidget(column.indexOf(self.options.table) + 1, self.open_option_button)
        self.options.table.row_chosen.connect(self._offer_to_open)

    @property
    def chosen_option(self) -> Alternative:
        """The alternative whose row is marked."""
        return self._alternatives[self.options.table.currentRow()]

    def show_result(self, result: ResultFolder) -> None:
        """Fill every page but that of the headroom, which also needs a year."""
        plan = result.plan
        if plan.needs:
            self.need.show_needs(plan.needs, result.study, plan.headroom)
            self._show_moved_load(plan, inferred_sentence(plan.needs))
        else:
            for page in (self.need, self.moved):
                if any(row.installed_mva for row in plan.substations):
                    page.show_no_answer(_FROM_FIRST_RELEASE, tr("Plan again"))
                else:
                    page.show_no_answer(tr("No substation exists today, so all is new."))
        self._show_options(plan, result.study.currency)
        self._show_budget(result)

    def show_headroom(self, result: ResultFolder, year: int) -> None:
        """Fill the page of the headroom for one calendar year."""
        if not result.plan.headroom:
            self.headroom.show_no_answer(_FROM_FIRST_RELEASE, tr("Plan again"))
            return
        table = headroom_table(result.plan, result.study.economics.calendar_year(1))
        note = tr(
            "Headroom is the load that the transformers can still take, and firm headroom the same "
            "with the largest one out. A negative figure is a shortfall."
        )
        economics = result.study.economics
        if result.plan.network and year < economics.calendar_year(economics.years):
            note = f"{note} {years_model_sentence(replace(result.plan, stages=()))}"
        self.headroom.show_answer(
            tr("Headroom in {year}. Choose another year above.").format(year=year),
            note,
            table._replace(rows=[row for row in table.rows if row[1] == year]),
            [number for number in _HEADROOM_COLUMNS if number < len(table.columns)],
        )

    def _show_moved_load(self, plan: Plan, note: str) -> None:
        table = moved_load_table(plan)
        headline = tr("Every customer keeps today's substation.")
        if table.rows:
            _, _, mva, customers, _ = table.rows[-1]
            text = tr("Customers who get another substation: {count:,}, with {mva:,.1f} MVA.")
            headline = text.format(count=customers, mva=mva)
            hatched = tr("They are hatched on the map, and the workbook lists each of them.")
            note = f"{hatched} {note}".strip()
        self.moved.show_answer(headline, note, table, _MOVED_COLUMNS)

    def _show_options(self, plan: Plan, currency: str) -> None:
        self._alternatives = plan.alternatives or ()
        self.open_option_button.setVisible(bool(self._alternatives))
        if plan.alternatives is None:
            reason = tr("The next best plans have not been searched for yet.")
            self.options.show_no_answer(reason, tr("Find the other options"))
        elif not plan.alternatives:
            reason = tr("The study leaves no other site to try.")
            if plan.network:
                reason = tr(
                    "The search found no network with other sites that meets every limit. To try "
                    "a site, set its rule on the What if tab."
                )
            self.options.show_no_answer(reason)
        else:
            table = alternatives_table(plan, currency)
            # A column of remarks would leave the options no room.
            rows = [
                ("\n".join(filter(None, [x, remark])), extra) for x, extra, remark in table.rows
            ]
            self.options.show_answer(
                tr("The next best plans, and what each adds to the total."),
                tr("Each comes from a short search, so a cheaper one may exist."),
                table._replace(columns=table.columns[:2], rows=rows),
            )
            self.options.table.setCurrentCell(0, 0)
            if plan.network:
                self.options.note.setText(
                    tr(
                        "Each is a whole network that has passed the power flow, from a shorter "
                        "search than the plan's. Opening one designs it again, so its total and "
                        "its other sites may differ."
                    )
                )
            elif any(option.cut_short for option in plan.alternatives):
                self.options.note.setText(
                    tr(
                        "The time limit cut the search for some options short, so cheaper ones "
                        "may exist."
                    )
                )
                self.options.offer_search(tr("Search again"))

    def _offer_to_open(self, row: int) -> None:
        self.open_option_button.setEnabled(self._alternatives[row].total is not None)

    def _show_budget(self, result: ResultFolder) -> None:
        plan, study = result.plan, result.study
        table = budget_table(plan, study.economics.calendar_year(1), study.currency)
        text = tr("The investment is {cost}, at today's prices.")
        notes = [build_years_caveat(plan)]
        if plan.stages:
            notes.append(years_model_sentence(plan))
        else:
            notes.append(tr("This plan has no build years, so all is dated in the first year."))
        if study.staging and not plan.stages:
            notes.append(tr("Its warnings say why."))
        if plan.example_prices:
            notes.append(tr("The prices are the examples, not yours."))
        last = len(table.columns) - 1
        self.budget.show_answer(
            text.format(cost=money(plan.investment, study.currency)),
            " ".join(filter(None, notes)),
            table,
            (0, last, *range(1, last)),  # Each year's sum stays in sight.
        )
        if plan.investment and not (plan.stages and plan.budget):
            self.budget.offer_search(tr("Find the build years"))
