VENV ?= .venv
PYTHON = $(VENV)/bin/python
PYTEST = -m pytest --durations=15
# With the oracles named, their tests fail where they would otherwise skip.
ON_SYSTEM = SUBSTATION_PLANNER_ORACLES=$(abspath $(VENV))/oracles $(PYTHON) $(PYTEST)
IN_ROOT = scripts/test_current.sh
# BRIEF keeps .ci/run within its time. The Debian root then goes without the real data, and QGIS 3.40
# without these tests of the core, which use no GDAL and run on the older and the newer libraries.
ifdef BRIEF
IN_ROOT := env -u SUBSTATION_PLANNER_DATA $(IN_ROOT)
WITHOUT_GDAL = formulation model network solver analysis/test_contingency.py \
	workflow/test_connect_load.py workflow/test_design_network.py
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
	$(IN_ROOT) /opt/qgis/bin/python $(PYTEST) --ignore=test/core

newest-core: root
	$(IN_ROOT) /opt/newest/bin/python $(PYTEST) test/core

current-core: root
	$(IN_ROOT) /opt/qgis/bin/python $(PYTEST) test/core $(WITHOUT_GDAL:%=--ignore=test/core/%)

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
