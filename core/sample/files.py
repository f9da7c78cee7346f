"""Writes the generated sample town as shapefiles, with four studies (files of settings) for it.

The first study reinforces the town's existing lines. `FROM_NOTHING_STUDY_FILE` ignores them, and
designs every feeder. `MAP_STUDY_FILE` does that along the streets and across the river. All three
find the build years. `SITING_STUDY_FILE` only chooses the sites.
"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from ...i18n import tr
from ..common.atomic_files import new_folder
from ..common.errors import InputError
from ..outputs.formats.shapefiles import write_shapefile
from ..study.assumptions import Economics, NetworkSettings
from ..study.existing_lines import LineLayer, SwitchLayer
from ..study.feeder_design import FeederDesign
from ..study.file import STUDY_FILE, save_study
from ..study.layers import Barriers, Candidates, CustomerLayer, Domains, Layer, SiteLayer
from ..study.schema import Study
from .lines import CONDUCTORS
from .town import generate_town

DEFAULT_CUSTOMERS = 20_000
FROM_NOTHING_STUDY_FILE = "study-from-nothing.json"
MAP_STUDY_FILE = "study-on-the-map.json"
SITING_STUDY_FILE = "study-sites-only.json"
_SUPPLY_POINT_MVA = 0.4  # a common size of distribution transformer
_REACH_M = 600  # every customer lies this close to a line
_CUSTOMER_RANGE = (100, 5_000_000)
_HORIZON_KVA = 135_000  # the town's demand in the last year of the planning horizon
_GROWTH_RATE = 0.12  # a boom town, whose substations only just carry it today
# The study with lines scales the demand, so that the network has room today and runs out later.
_LINES_SCALE = 0.625


def write_sample(folder: Path, customers: int = DEFAULT_CUSTOMERS) -> Path:
    """Write the town into a new folder, and return the path of its first study file.

    The demand at the horizon is 135 MVA before any scale, whatever the number of customers.
    """
    low, high = _CUSTOMER_RANGE
    if not low <= customers <= high:
        message = tr("The sample takes {low:,} to {high:,} customers, not {count:,}.")
        raise InputError(message.format(low=low, high=high, count=customers))
    with new_folder(folder) as draft:
        today_kva = _HORIZON_KVA / (1 + _GROWTH_RATE) ** Economics().years
        for name, layer in generate_town(customers, today_kva, _LINES_SCALE).items():
            write_shapefile(layer, draft / f"{name}.shp")
        siting = _basic_study(draft)
        design = FeederDesign(supply_point_mva=_SUPPLY_POINT_MVA)
        designed = replace(siting, feeder_design=design, staging=True)
        save_study(_with_lines(designed, draft), draft / STUDY_FILE)
        save_study(designed, draft / FROM_NOTHING_STUDY_FILE)
        save_study(_with_streets_and_river(designed, draft), draft / MAP_STUDY_FILE)
        save_study(siting, draft / SITING_STUDY_FILE)
        note = tr(
            "Substation Planner generated this town. None of its places, loads or costs is real."
        )
        (draft / "README.txt").write_text(note + "\n", encoding="utf-8")
    return folder / STUDY_FILE


def _with_lines(study: Study, folder: Path) -> Study:
    """Return the study with the town's lines and switches, and with their obsolete conductor."""
    ids: dict[str, Any] = {"id_field": "id", "from_field": "from_node", "to_field": "to_node"}
    lines = LineLayer(
        str(folder / "lines.shp"),
        conductor_field="conductor",
        feeder_field="feeder",
        reach_m=_REACH_M,
        **ids,
    )
    switches = SwitchLayer(
        str(folder / "switches.shp"), open_field="state", kind_field="kind", **ids
    )
    customers = (replace(study.customers[0], scale=_LINES_SCALE),)
    return replace(
        study,
        customers=customers,
        feeder_design=FeederDesign(supply_point_mva=_LINES_SCALE * _SUPPLY_POINT_MVA),
        lines=lines,
        switches=(switches,),
        conductors=CONDUCTORS,
    )


def _with_streets_and_river(study: Study, folder: Path) -> Study:
    """Return the study with feeders that follow the streets and pay to cross the river.

    It also keeps each service area connected, and has more candidate sites proposed.
    """
    river = str(folder / "river.shp")
    return replace(
        study,
        name=tr("Sample town on the map (generated)"),
        network=NetworkSettings(
            distance="streets", distance_factor=1, connected_areas=True, existing_feeders=True
        ),
        streets=Layer(str(folder / "streets.shp")),
        barriers=Barriers(river, crossing_cost=30_000),
        candidates=Candidates(count=6, site_cost=300_000, excluded=Layer(river)),
    )


def _basic_study(folder: Path) -> Study:
    customers = CustomerLayer(
        str(folder / "customers.shp"),
        id_field="id",
        demand_field="peak_kva",
        growth_rate=_GROWTH_RATE,
    )
    sites = SiteLayer(
        str(folder / "sites.shp"),
        id_field="id",
        name_field="name",
        installed_field="installed",
        cost_field="site_cost",
        max_transformers_field="max_units",
    )
    return Study(
        name=tr("Sample town (generated)"),
        customers=(customers,),
        domains=Domains(str(folder / "wards.shp"), id_field="code", method="polygons", max_mva=2.5),
        sites=(sites,),
        network=NetworkSettings(existing_feeders=True),
    )
