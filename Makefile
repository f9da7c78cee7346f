VENV ?= .venv
PYTHON = $(VENV)/bin/python

.PHONY: run test test-current test-newest lint bench pictures zip setup

run: setup
	$(PYTHON) -m scripts.show_sample

# With the oracles named, their tests fail where they would otherwise skip.
test: lint
	SUBSTATION_PLANNER_ORACLES=$(abspath $(VENV))/oracles $(PYTHON) -m pytest

lint: setup
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	MYPYPATH=$(VENV)/link $(VENV)/bin/mypy
	$(VENV)/bin/lint-imports --no-cache

test-current:
	scripts/test_current.sh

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
