"""The editors of one site's rule, whose choices say what they mean for that site."""

from __future__ import annotations

from ...core.model.site import EXCLUDED, RETIRED, Site
from ...core.study.rules import SiteRule
from ...i18n import tr
from ..form.override_texts import rule_meaning
from ..form.settings_form import SettingsForm


class RuleForm(SettingsForm):
    """Edits a SiteRule."""

    def __init__(self) -> None:
        super().__init__(SiteRule, [("rule",), ("max_transformers", "max_mva")])
        self._rules = self.editors["rule"].widget
        self._labels = [self._rules.itemText(row) for row in range(self._rules.count())]
        self._layer_rule = ""
        self.changed.connect(self._offer_limits)

    def describe(self, site: Site) -> None:
        """Word the choices for a site, which has the rule that its layer gives."""
        exists = bool(site.installed_mva)
        self._layer_rule = site.rule
        for row, label in enumerate(self._labels):
            rule = self._rules.itemData(row)
            applies = exists or rule != RETIRED
            meaning = rule_meaning(site.rule if rule == "free" else rule, exists)
            if exists and site.rule == RETIRED and rule in ("optional", EXCLUDED):
                meaning = tr("keep in service, {meaning}").format(meaning=meaning)
            self._rules.setItemText(row, f"{label}: {meaning}" if applies else label)
            self._rules.model().item(row).setEnabled(applies)
        self._offer_limits()

    def _offer_limits(self) -> None:
        """Grey the limits out where nothing may be added, unless one is set."""
        state = self.state()
        rule = self._layer_rule if state["rule"] == "free" else state["rule"]
        self.row_of("max_mva").setEnabled(rule not in (EXCLUDED, RETIRED) or len(state) > 1)
