VENV ?= .venv
PYTHON = $(VENV)/bin/python
PYTEST = -m pytest --durations=15
# With the oracles named, their tests fail where they would otherwise skip.
ON_SYSTEM = SUBSTATION_PLANNER_ORACLES=$(abspath $(VENV))/oracles $(PYTHON) $(PYTEST)
IN_ROOT = scripts/test_current.sh
# BRIEF keeps .ci/run within its time. Every test still runs on the system's QGIS. QGIS 3.40 and the
# newest libraries then get the tests that depend most on their versions, without the real data.
ON_CURRENT_QGIS = --ignore=test/core
ON_CURRENT_CORE = test/core
ON_NEWEST_CORE = test/core
ifdef BRIEF
IN_ROOT := env -u SUBSTATION_PLANNER_DATA $(IN_ROOT)
DESKTOP = test/desktop/test_desktop.py
ON_CURRENT_QGIS = $(DESKTOP)::test_a_first_visit $(DESKTOP)::test_fifty_runs_neither_crash_nor_leak_layers \
	$(DESKTOP)::test_room_a_new_load_switching_and_outages_on_existing_lines \
	test/ui/sources test/ui/processing test/ui/layout test/ui/maps
ON_CURRENT_CORE = test/core/inputs/formats test/core/outputs/formats
ON_NEWEST_CORE = $(addprefix test/core/,common network inputs aggregation evaluation outputs \
	workflow/test_run.py workflow/test_released_files.py workflow/test_design_rings.py)
endif

.PHONY: run test test-current test-newest lint bench pictures zip setup root
.PHONY: system-qgis system-core current-qgis current-core newest-core

run: setup
	$(PYTHON) -m scripts.show_sample

# With --jobs the parts run side by side. They start in this order, so the longest come early.
test: lint system-qgis system-core

test-current: current-qgis newest-core current-core

system-qgis: setup
	$(ON_SYSTEM) --ignore=test/core

system-core: setup
	$(ON_SYSTEM) test/core

current-qgis: root
	$(IN_ROOT) /opt/qgis/bin/python $(PYTEST) $(ON_CURRENT_QGIS)

newest-core: root
	$(IN_ROOT) /opt/newest/bin/python $(PYTEST) $(ON_NEWEST_CORE)

current-core: root
	$(IN_ROOT) /opt/qgis/bin/python $(PYTEST) $(ON_CURRENT_CORE)

lint: setup
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	MYPYPATH=$(VENV)/link $(VENV)/bin/mypy
	$(VENV)/bin/lint-imports --no-cache

test-newest:
	scripts/test_newest.sh $(ONLY)

bench: setup
	$(VENV)/bin/pip install -q highspy
	PYTHONPATH=test $(PYTHON) -m benchmarks $(ONLY)

pictures: setup
	$(PYTHON) -m scripts.retake_pictures

zip:
	python3 scripts/make_zip.py

setup:
	@scripts/setup.sh $(VENV)

root:
	scripts/test_current.sh --prepare
