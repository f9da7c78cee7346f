"""The sample town: the need before any search, and then a budget meeting's questions."""

from robot import (
    FOLDER,
    choose,
    message,
    open_panel,
    open_tab,
    perform,
    press,
    screenshot,
    wait_until,
)


def questions():
    panel = open_panel()
    view, answers = panel.result_tab, panel.result_tab.answers
    panel.study_bar.siting_sample_action.trigger()
    wait_until(lambda: not panel.run_bar.busy)
    panel.form.parts["solver"].editors["generations"].set(3)
    screenshot("study.png")
    press(panel, panel.run_bar.needs_button)
    assert answers.need.chart.isVisible(), message()
    screenshot("need.png")

    open_tab(panel, "Study")
    press(panel, panel.run_bar.plan_button)
    screenshot("plan.png")
    for question, key in (
        ("Why not the other plot?", "options"),
        ("What do we spend each year?", "budget"),
        ("What if we do nothing?", "need"),
        ("What changes for whom?", "moved"),
        ("How much room is left?", "headroom"),
    ):
        page = answers.pages[key]
        choose(panel, view.questions.box, question)
        if page.again_button.isVisible():
            press(panel, page.again_button)
        assert page.table.isVisible() and page.table.rowCount(), message()
        assert not panel.tabs.currentWidget().horizontalScrollBar().isVisible()
        screenshot(f"plan_{key}.png")
    press(panel, view.export_button, FOLDER / "headroom.png")

    total = panel.session.result.plan.costs.total
    choose(panel, view.questions.box, "Why not the other plot?")
    press(panel, answers.open_option_button)
    assert panel.session.result.plan.costs.total > total, message()


perform(questions)
