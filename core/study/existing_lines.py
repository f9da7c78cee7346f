"""Declares the settings that name the layers of the existing lines and switches."""

from __future__ import annotations

from dataclasses import dataclass

from ...i18n import tr
from .fields import ById, Choice, Number, SettingError, Text, setting
from .layers import Layer


@dataclass(frozen=True)
class BranchLayer(Layer):
    """Names a layer whose rows each join two nodes, and may be open."""

    from_field: str | None = setting(
        None,
        Text(),
        tr("From node"),
        tip=tr("The id of the node at one end. Without node ids, the ends that meet are joined."),
    )
    to_field: str | None = setting(
        None, Text(), tr("To node"), tip=tr("The id of the node at the other end.")
    )
    open_field: str | None = setting(
        None, Text(), tr("State"), tip=tr("Says which rows are open in normal service.")
    )
    states: dict[str, str] | None = setting(
        None,
        ById(Choice({"open": tr("Open"), "closed": tr("Closed")})),
        tr("States"),
        tip=tr("What each value of the state's field means, where that is not plain."),
    )

    def validate(self) -> None:
        super().validate()
        if bool(self.from_field) != bool(self.to_field):
            raise SettingError("from_field", tr("give both from_field and to_field, or neither."))


@dataclass(frozen=True)
class LineLayer(BranchLayer):
    """Names the layer of the medium-voltage lines that exist today, and says how they join."""

    conductor_field: str | None = setting(
        None, Text(), tr("Conductor"), tip=tr("The name of each line's conductor.")
    )
    conductor_names: dict[str, str] | None = setting(
        None,
        ById(Text()),
        tr("Conductor names"),
        tip=tr("The catalogue's conductor for each name that the layer spells differently."),
    )
    circuits_field: str | None = setting(
        None, Text(), tr("Circuits"), tip=tr("A line's parallel circuits. Blank rows take 1.")
    )
    length_field: str | None = setting(
        None, Text(), tr("Length"), tip=tr("Without it, a line is as long as it is drawn.")
    )
    length_unit: str = setting("km", Choice({"km": "km", "m": "m"}), tr("Length unit"))
    feeder_field: str | None = setting(
        None, Text(), tr("Feeder"), tip=tr("Names the feeders, and is compared with the tracing.")
    )
    snap_m: float = setting(
        1.0,
        Number(0, 1000),
        tr("Join ends within"),
        "m",
        tr("Without node ids, an end joins another end, or a line, that is this close."),
    )
    reach_m: float | None = setting(
        None,
        Number(0, 10_000),
        tr("Customers' reach"),
        "m",
        tr("A customer this close to a line is supplied by it. The others are not yet connected."),
    )


@dataclass(frozen=True)
class SwitchLayer(BranchLayer):
    """Names a layer of switches, as points or short lines. A row with no state is a closed link."""

    kind_field: str | None = setting(
        None, Text(), tr("Kind"), tip=tr("Tells breakers, reclosers and fuses from plain switches.")
    )
    kinds: dict[str, str] | None = setting(
        None,
        ById(
            Choice(
                {
                    "switch": tr("Switch"),
                    "breaker": tr("Breaker"),
                    "recloser": tr("Recloser"),
                    "fuse": tr("Fuse"),
                    "link": tr("Link"),
                }
            )
        ),
        tr("Kinds"),
        tip=tr("The kind of switch that each of the layer's codes stands for."),
    )
