PYTHON ?= python3
BIN := .venv/bin
PYTEST := -m pytest -q -n logical --maxprocesses 4 --dist loadfile
STUDIES := defaults records rivers learners recovery verdicts real_records targets \
	cases currencies danube power calibration kim_lee comparison flow flow_doubts risk
TIMINGS := speed scaling reading end_to_end flow_time comparison_time risk_time book_time

.PHONY: book site data test lab lint check check-formats check-lowest recheck refresh \
	bench study clean
.PRECIOUS: .venv/has-%

book: .venv/has-book
	$(BIN)/jupyter-book build . -W --keep-going

# Writes every page again, as a new address requires, and reuses the chapters' runs.
site:
	rm -rf _build/html
	$(MAKE) book

data: .venv/has-book
	$(BIN)/ptcc data --fetch

# The files of tests run side by side, so threads in BLAS would only get in each other's way.
test check check-formats check-lowest: export OPENBLAS_NUM_THREADS = 1

test: .venv/has-test
	$(BIN)/python $(PYTEST)

lab: .venv/has-book .venv/has-lab
	$(BIN)/jupyter lab notebooks

lint: .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The slow tests: the site and JupyterLab in Chromium, edited chapters, and fresh installations.
check: export PTCC_STRICT = 1
check: book .venv/has-test .venv/has-lab
	$(BIN)/python $(PYTEST) -m slow

# pandas needs these to write Parquet and ods. They stay out of the environment, since pandas
# treats text differently beside pyarrow, and this way both cases are tested.
check-formats: .venv/has-test
	$(BIN)/python -m pip install --disable-pip-version-check -q --upgrade --target .venv/formats \
		"pyarrow>=17" "odfpy>=1.4"
	PYTHONPATH=.venv/formats $(BIN)/python $(PYTEST) tests/tables tests/observations

# The fast tests, with every dependency that pyproject.toml names at its lower bound.
check-lowest: .venv/has-test
	$(BIN)/uv venv -q --clear --python $(BIN)/python .venv/lowest
	$(BIN)/uv pip install -q --python .venv/lowest --resolution lowest-direct --compile-bytecode \
		-r pyproject.toml --extra test -e .
	.venv/lowest/bin/python $(PYTEST)

recheck: .venv/has-book
	$(BIN)/python book/_ext/recheck.py

# make refresh ONLY="tpdm solutions/theory" refreshes only those notebooks.
refresh: .venv/has-book
	$(BIN)/python book/_ext/refresh.py $(ONLY)

bench: .venv/has-bench
	for part in $(or $(ONLY),$(TIMINGS)); do $(BIN)/python -m benchmarks.$$part || exit; done

study: .venv/has-notebooks
	for study in $(or $(ONLY),$(STUDIES)); do $(BIN)/python -m benchmarks.$$study || exit; done

clean:
	rm -rf _build

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-%: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install --disable-pip-version-check -q -c constraints.txt -e ".[$*]"
	touch $@
