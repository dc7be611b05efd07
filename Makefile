PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench clean

demo: .venv/has-package
	$(BIN)/dcam show examples/book.ttl
	$(BIN)/dcam convert examples/book.ttl
	$(BIN)/python examples/round_trip.py
	$(BIN)/dcam validate examples/book.ttl --lint
	@# This record is faulty on purpose, so the status must be 1.
	$(BIN)/dcam validate examples/faulty.ttl --lint; test $$? -eq 1

test: .venv/has-dev
	$(BIN)/python -m pytest -q -n auto

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python tests/guide_as_program.py > .venv/guide.py
	$(BIN)/mypy dcam_rdf .venv/guide.py
	$(BIN)/lint-imports

bench: .venv/has-bench
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-package: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[$*]"
	touch $@

clean:
	rm -rf .venv build dist .hypothesis .mypy_cache .pytest_cache .ruff_cache .import_linter_cache
