PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup demo test lint

setup: .venv/installed

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "boundbench needs Python 3.11 or newer: make PYTHON=python3.11 ...")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	@# uv is minutes faster than pip, but does not read pip's settings, such as a private index.
	$(BIN)/pip install --quiet --disable-pip-version-check uv \
		&& $(BIN)/uv pip install --python $(BIN)/python --editable '.[dev]' \
		|| $(BIN)/pip install --editable '.[dev]'
	touch $@

demo: setup
	$(BIN)/boundbench run experiment=quickstart

test: setup
	$(BIN)/pytest --numprocesses 2 --dist loadgroup

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python .ci/check_imports.py
	bash .ci/typecheck
