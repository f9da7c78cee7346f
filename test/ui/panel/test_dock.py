from qgis.core import QgsProject


def test_another_project_does_not_offer_the_last_ones_comparison(panel, tmp_path):
    panel.session.comparison_folder = tmp_path
    panel.form.scenarios.report_button.setEnabled(True)
    QgsProject.instance().clear()
    assert panel.session.comparison_folder is None
    assert not panel.form.scenarios.report_button.isEnabled()
