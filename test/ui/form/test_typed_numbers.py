"""A number means the same wherever it is typed, and whatever the language of QGIS."""

import pytest
from qgis.PyQt.QtCore import QLocale, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication

from substation_planner.core.study.assumptions import Economics, NetworkSettings
from substation_planner.core.study.schema import DEFAULT_CONDUCTORS
from substation_planner.ui.form.catalogue import CatalogueTable
from substation_planner.ui.form.settings_form import SettingsForm
from substation_planner.ui.form.typed_numbers import number_text, typed_number

LOCALES = ["de_DE", "en_US", "fr_FR", "de_CH", "pt_BR", "sv_SE", "en_IN", "fa_IR", "ar_EG"]
PLAIN = {
    "0.078": 0.078,
    "0,078": 0.078,
    ",5": 0.5,
    "12.5": 12.5,
    "1234,567": 1234.567,
    "1.234,5": 1234.5,
    "1,234.5": 1234.5,
    "1.234.567": 1234567,
    "12,34,567": 1234567,
    " 18\u202f000\n": 18000,
    "18’000.5": 18000.5,
    "۰٫۲۵": 0.25,
    "2.5e-3": 0.0025,
}


@pytest.fixture
def use_locale(qgis_app):
    before = QLocale()
    yield lambda name: QLocale.setDefault(QLocale(name))
    QLocale.setDefault(before)


def paste(editor, text):
    QApplication.clipboard().setText(text)
    editor.widget.selectAll()
    editor.widget.lineEdit().paste()
    QTest.keyClick(editor.widget, Qt.Key.Key_Return)
    return editor.get()


@pytest.mark.parametrize("name", LOCALES)
def test_a_catalogue_cell_and_a_spin_box_take_either_mark(use_locale, name):
    use_locale(name)
    catalogue, form = CatalogueTable(DEFAULT_CONDUCTORS), SettingsForm(Economics)
    for text, number in PLAIN.items():
        catalogue.table.item(0, 4).setText(text)
        assert catalogue.state()[0]["cost_per_km"] == number
        assert paste(form.editors["loss_cost_per_kwh"], text) == number


@pytest.mark.parametrize("name", LOCALES)
def test_what_is_shown_reads_back_the_same(name):
    for value in (1.125, 370000, -0.025, 1.23456e-7, 1250.125):
        assert typed_number(number_text(value, QLocale(name), 15), QLocale(name)) == value


@pytest.mark.parametrize(
    ("name", "typed", "shown"),
    [("de_DE", "18.000", "18000"), ("en_US", "18,000", "18000"), ("fr_FR", "1.250", "1,25")],
)
def test_a_number_with_two_readings_follows_the_locale_visibly(use_locale, name, typed, shown):
    use_locale(name)
    catalogue = CatalogueTable(DEFAULT_CONDUCTORS)
    catalogue.table.item(0, 4).setText(typed)
    assert catalogue.table.item(0, 4).text() == shown


def test_thousands_that_the_setting_cannot_have_are_decimals(use_locale):
    use_locale("de_DE")
    catalogue, form = CatalogueTable(DEFAULT_CONDUCTORS), SettingsForm(NetworkSettings)
    catalogue.table.item(0, 1).setText("1.250")
    assert catalogue.state()[0]["r_ohm_per_km"] == 1.25
    assert paste(form.editors["voltage_kv"], "13.800") == 13.8


def test_a_spin_box_still_works_out_sums_and_ignores_a_slip(use_locale):
    use_locale("de_DE")
    form = SettingsForm(NetworkSettings)
    assert paste(form.editors["voltage_kv"], "2*5.5") == 11
    assert paste(form.editors["voltage_kv"], "1.2.3") == 11
