"""The sample on the map; then firm capacity, build years, outages and scenarios."""

from unittest import mock

from qgis.core import QgsFeatureRequest, QgsVectorLayerTemporalContext
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtGui import QDesktopServices
from robot import (
    choose,
    click,
    iface,
    message,
    open_panel,
    open_tab,
    pause,
    perform,
    press,
    screenshot,
    wait_until,
)


def unfold(panel, title, widget):
    open_tab(panel, "Study")
    for box in panel.findChildren(QgsCollapsibleGroupBoxBasic):
        box.setCollapsed(
            box.title() not in (title, "4  Assumptions and options", "For the next run")
        )
    pause(0.3)
    panel.tabs.currentWidget().ensureWidgetVisible(widget)


def years_shown(layer):
    context = QgsVectorLayerTemporalContext()
    context.setLayer(layer)
    rule = layer.temporalProperties().createFilterString(context, iface.mapCanvas().temporalRange())
    return {row["year"] for row in layer.getFeatures(QgsFeatureRequest().setFilterExpression(rule))}


def resilience():
    panel = open_panel()
    form, view = panel.form, panel.result_tab
    panel.study_bar.map_sample_action.trigger()
    wait_until(lambda: not panel.run_bar.busy)
    form.feeders.is_on.click()
    assert not form.feeders.is_on.isChecked()
    form.parts["solver"].editors["generations"].set(6)
    form.customers.pickers[0].form.editors["growth_rate"].set(0.07)
    unfold(panel, "Outages and build years", form.resilience.is_firm)
    form.resilience.is_firm.click()
    form.resilience.firm.editors["transfer_share"].set(0.4)
    assert form.resilience.years.editors["staging"].widget.isChecked()
    press(panel, panel.run_bar.plan_button)
    assert "Firm capacity costs" in view.remarks.text(), message()
    screenshot("streets.png")
    choose(panel, view.themes, "Dark if the substation fails")
    screenshot("outage.png")
    click(view.play_button)
    areas = panel.session.result.layers()["yearly_areas"]
    assert years_shown(areas) == {1}
    iface.mapCanvas().temporalController().skipToEnd()
    assert years_shown(areas) == {6}
    screenshot("years.png")
    click(view.play_button)

    form.resilience.restore({})
    unfold(panel, "Scenarios", form.scenarios.compare_button)
    click(form.scenarios.set_buttons["growth"])
    with mock.patch.object(QDesktopServices, "openUrl") as browser:
        press(panel, form.scenarios.compare_button)
    assert "regret table" in message(), message()
    assert browser.call_args[0][0].toLocalFile() == str(
        panel.session.comparison_folder / "report.html"
    )
    assert view.runs.count() == 4
    unfold(panel, "Scenarios", form.scenarios.compare_button)
    screenshot("scenarios.png")
    assert not panel.tabs.currentWidget().horizontalScrollBar().isVisible()
    unfold(panel, "Streets, barriers and proposed sites", form.context.propose_button)
    screenshot("terrain.png")


perform(resilience)
