import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from support.windows import windows  # noqa: F401 (a fixture for every test)

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """Other people's data, which is not part of the repository."""
    folder = os.environ.get("SUBSTATION_PLANNER_DATA")
    if not folder:
        pytest.skip("SUBSTATION_PLANNER_DATA is not set")
    return Path(folder)


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    """The study file of a small sample town. To be quick, it has no lines, design or years."""
    from substation_planner.core import load_study
    from substation_planner.core.sample.files import MAP_STUDY_FILE, SITING_STUDY_FILE, write_sample
    from substation_planner.core.study.file import save_study

    file = write_sample(tmp_path_factory.mktemp("town") / "files", customers=600)
    shutil.copy(file.with_name(SITING_STUDY_FILE), file)
    on_the_map = file.with_name(MAP_STUDY_FILE)
    save_study(replace(load_study(on_the_map), feeder_design=None, staging=False), on_the_map)
    return file


@pytest.fixture
def released(tmp_path):
    """A copy of the files that the first release wrote."""
    shutil.unpack_archive(Path(__file__).parent / "released/format-1.zip", tmp_path / "released")
    return tmp_path / "released"


class FakeClock:
    """Stands in for the module `time`. It moves on by a millisecond each time that it is read."""

    seconds = 0.0

    def monotonic(self):
        self.seconds += 0.001
        return self.seconds

    def thread_time(self):
        return self.seconds


@pytest.fixture
def fake_clock(monkeypatch):
    """All deadlines are measured on a FakeClock, to which a test can add seconds."""
    from substation_planner.core.common import deadline

    monkeypatch.setattr(deadline, "time", clock := FakeClock())
    return clock
