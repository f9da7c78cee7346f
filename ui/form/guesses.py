"""Fills in a layer's settings by guessing, and shows which of them are still only guesses."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Callable

from qgis.PyQt.QtWidgets import QComboBox, QLabel

from ...core.common.formatting import abbreviated_list
from ...core.inputs.guessing.branch_fields import BRANCH_GUESSES
from ...core.inputs.guessing.conductor_fields import CONDUCTOR_GUESSES
from ...core.inputs.guessing.demand_field import guess_demand_field, guess_demand_unit
from ...core.inputs.guessing.row_fields import (
    guess_count_field,
    guess_growth_field,
    guess_id_field,
    guess_name_field,
    guess_position,
)
from ...core.inputs.guessing.sample import Column, Guess, Sample
from ...core.inputs.guessing.site_fields import (
    guess_cost_field,
    guess_installed_field,
    guess_rule_field,
)
from ...core.inputs.parsing.crs import DEGREES
from ...i18n import tr
from ..common.widgets import as_plain, set_italic
from .settings_form import SettingsForm

_COUNT = "count_field"
_FIELD_GUESSES: dict[str, Callable[[Sample], Guess]] = {
    "demand_field": guess_demand_field,
    "installed_field": guess_installed_field,
    "name_field": guess_name_field,
    "cost_field": guess_cost_field,
    "id_field": guess_id_field,
    "growth_field": guess_growth_field,
    "rule_field": guess_rule_field,
    **BRANCH_GUESSES,
    **CONDUCTOR_GUESSES,
}


class Guesses(QLabel):
    """A note that lists the guessed settings of `form`, which are in italics until they are chosen.

    `take_sample` returns the first rows of the layer that the form is about. `is_in_degrees` says
    whether its positions are plainly longitude and latitude, or gives None if it needs no CRS yet.
    """

    def __init__(
        self,
        form: SettingsForm,
        take_sample: Callable[[], Sample],
        is_in_degrees: Callable[[], bool | None],
    ) -> None:
        super().__init__()
        set_italic(as_plain(self, ""), True)
        self._form = form
        self._take_sample = take_sample
        self._is_in_degrees = is_in_degrees
        self._guessed: set[str] = set()
        self._remarks: dict[str, str] = {}  # by the setting whose change makes each one obsolete
        self._is_paused = self._is_for_design = False
        self._may_guess_count = False  # true until the planner or a saved study has settled it
        self._scale_before_and_after = (1.0, 1.0)  # the last conversion of a demand's unit
        for name, editor in form.editors.items():
            editor.changed.connect(partial(self._on_chosen, name))
            if hasattr(editor.widget, "activated"):  # choosing the same entry confirms it
                editor.widget.activated.connect(partial(self._confirm, name))
        self._show()

    def fill_in(self, needs_position: bool) -> None:
        """Guess the settings of a layer that was just chosen. A doubtful field is left empty."""
        sample = self._take_sample()
        editors = self._form.editors
        with self.paused():
            for name in editors.keys() & _FIELD_GUESSES.keys() - {"node_field"}:
                guess = _FIELD_GUESSES[name](sample)
                self._suggest(name, guess.field)
                if guess.rivals:
                    text = tr("{setting} is left for you to choose: it may be {fields}.")
                    fields = abbreviated_list([f"“{field}”" for field in guess.rivals], 3)
                    self._remarks[name] = text.format(
                        setting=self._form.label_of(name), fields=fields
                    )
            if needs_position:
                position = guess_position(sample)
                self._suggest("x_field", position.x_field)
                self._suggest("y_field", position.y_field)
            self._guess_crs()
            if "demand_field" in editors:
                self._guess_unit(sample, is_new_layer=True)
        self._may_guess_count = _COUNT in editors
        self._guess_count()

    def follow_design(self, is_for_design: bool) -> None:
        """Say whether feeders are designed, as nothing else has use for a count of customers."""
        if is_for_design != self._is_for_design:
            self._is_for_design = is_for_design
            self._guess_count()

    def guess_node(self) -> None:
        """Guess the field of the customers' nodes, which only lines with node ids have use for."""
        if not self._form.editors["node_field"].get():
            with self.paused():
                self._suggest("node_field", _FIELD_GUESSES["node_field"](self._take_sample()).field)

    def forget(self) -> None:
        """Take the settings as the planner's own, as those of a saved study are."""
        self._may_guess_count = False
        self._guessed.clear()
        self._remarks.clear()
        self._show()

    def adopt_scale(self) -> None:
        """Note whether a restored Scale converts its field, and so must go when the field does."""
        field = self._form.state().get("demand_field", "")
        self._scale_before_and_after = (1.0, guess_demand_unit(Column(field, ())).factor)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Within the block, a changed setting is not taken for a choice of the planner's."""
        was_paused, self._is_paused = self._is_paused, True
        try:
            yield
        finally:
            self._is_paused = was_paused
            self._show()

    def _on_chosen(self, name: str, *_: object) -> None:
        if self._is_paused:
            return
        self._remarks.pop(name, None)
        self._confirm(name)
        if name == "demand_field":
            with self.paused():
                self._guess_unit(self._take_sample(), is_new_layer=False)
        elif name in ("x_field", "y_field"):
            with self.paused():
                self._guess_crs()

    def _guess_count(self) -> None:
        if self._may_guess_count:
            with self.paused():
                self._guessed.discard(_COUNT)
                self._form.editors[_COUNT].set(None)
                if self._is_for_design:
                    self._suggest(_COUNT, guess_count_field(self._take_sample()).field)

    def _guess_crs(self) -> None:
        """Suggest WGS 84 for degrees, and ask for any other CRS, unless one has been chosen."""
        crs = self._form.editors["crs"]
        if crs.get() and "crs" not in self._guessed:
            return
        crs.set(None)
        self._guessed.discard("crs")
        self._remarks.pop("crs", None)
        if in_degrees := self._is_in_degrees():
            self._suggest("crs", DEGREES)
        elif in_degrees is not None:
            self._remarks["crs"] = tr(
                "The positions are not plainly longitude and latitude, so choose their CRS."
            )

    def _confirm(self, name: str, *_: object) -> None:
        self._may_guess_count &= name != _COUNT
        self._guessed.discard(name)
        self._show()

    def _guess_unit(self, sample: Sample, is_new_layer: bool) -> None:
        """Set the unit that suits the demand field, and convert through Scale where it needs to."""
        editors = self._form.editors
        before, after = self._scale_before_and_after
        if editors["scale"].get() == after:
            editors["scale"].set(before)
        scale = editors["scale"].get()
        self._scale_before_and_after = (scale, scale)
        self._guessed.discard("scale")
        self._remarks.pop("demand_unit", None)
        column = sample.column(editors["demand_field"].get())
        if column is None:
            return
        guess = guess_demand_unit(column)
        is_planners_own = (
            "demand_unit" not in self._guessed and editors["demand_unit"].get() != "kVA"
        )
        if guess.is_stated or is_new_layer or not is_planners_own:
            self._suggest("demand_unit", guess.unit)
        if guess.factor != 1:
            self._suggest("scale", scale * guess.factor)
            self._scale_before_and_after = (scale, editors["scale"].get())
        self._remarks["demand_unit"] = guess.remark

    def _suggest(self, name: str, value: Any) -> None:
        if value is not None:
            self._form.editors[name].set(value)
            self._guessed.add(name)

    def _show(self) -> None:
        names = list(self._form.editors)
        for name, editor in self._form.editors.items():
            # The CRS is shown by a list inside its editor, to which QGIS gives a font of its own.
            for widget in (editor.widget, *editor.widget.findChildren(QComboBox)):
                set_italic(widget, name in self._guessed)
        labels = ", ".join(self._form.label_of(name) for name in names if name in self._guessed)
        lines = [tr("Guessed, please check: {settings}.").format(settings=labels) if labels else ""]
        lines += [self._remarks.get(name, "") for name in names]
        self.setText(" ".join(filter(None, lines)))
        self.setVisible(bool(self.text()))
