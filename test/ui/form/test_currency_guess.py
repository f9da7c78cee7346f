from support.driving import open_study, pick


def sites_costing(panel, path, cost):
    path.write_text(f"name;lon;lat;cost\nA;-8.42;41.55;{cost}\n", encoding="utf-8")
    pick(panel.form.sites.pickers[0], path)
    return panel.form.state()["currency"], panel.form.currency_guess.text()


def test_the_currency_follows_the_costs_until_it_is_chosen(panel, tmp_path):
    currency, note = sites_costing(panel, tmp_path / "a.csv", "1,2 M€")
    assert (currency, note.startswith("Guessed")) == ("EUR", True)
    assert sites_costing(panel, tmp_path / "b.csv", "300000") == ("USD", "")
    panel.form.general.editors["currency"].widget.setText("€")
    assert sites_costing(panel, tmp_path / "c.csv", "300000 EUR") == ("€", "")
    currency, note = sites_costing(panel, tmp_path / "d.csv", "£300000")
    assert (currency, "are in GBP, not €" in note) == ("€", True)


def test_a_saved_study_keeps_its_currency(panel, town, tmp_path):
    open_study(panel, town)
    currency, note = sites_costing(panel, tmp_path / "a.csv", "300000 €")
    assert (currency, "are in EUR, not USD" in note) == ("USD", True)
