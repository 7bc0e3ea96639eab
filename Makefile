PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test

demo: .venv/installed
	mkdir -p demo
	$(BIN)/schedkit template lssp -o demo/plant.xlsx
	$(BIN)/schedkit solve demo/plant.xlsx -o demo/plan.xlsx -o demo/plan.html

test: .venv/testable
	$(BIN)/pytest -n auto

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/testable: .venv/installed
	$(BIN)/pip install --quiet --editable ".[test]"
	touch $@
