PYTHON ?= python3

.PHONY: demo quick test test-browser bench clean

demo: .venv-demo/ready
	.venv-demo/bin/lcasim run paper --out results/paper

quick: .venv-test/ready
	.venv-test/bin/ruff check .
	.venv-test/bin/ruff format --check .
	.venv-test/bin/pytest -q -n 2 --dist loadgroup -m "not slow"

test: .venv-test/ready
	.venv-test/bin/ruff check .
	.venv-test/bin/ruff format --check .
	.venv-test/bin/mypy --strict
	.venv-test/bin/pytest -q -n 2 --dist loadgroup

test-browser: .venv-browser/ready
	.venv-browser/bin/pytest -q tests/browser

bench: .venv-bench/ready
	.venv-bench/bin/python benchmarks/speed.py
	.venv-bench/bin/python benchmarks/whole_trial.py
	.venv-bench/bin/python benchmarks/graph_problem.py
	.venv-bench/bin/python benchmarks/quantile_greedy.py memory time
	.venv-bench/bin/python benchmarks/commands.py stored first-table whole-graph

EXTRAS_test = [dev]
EXTRAS_browser = [browser]
EXTRAS_bench = [bench]

.venv-%/ready: pyproject.toml
	$(PYTHON) -m venv .venv-$*
	.venv-$*/bin/python -m pip install --quiet --disable-pip-version-check --editable ".$(EXTRAS_$*)"
	touch $@

# Each lower bound in pyproject.toml becomes the exact version.
.PHONY: test-minimum
test-minimum:
	$(PYTHON) -m venv --clear .venv-minimum
	grep -oE '"[a-z0-9-]+>=[0-9.]+' pyproject.toml | tr -d '"' | sed 's/>=/==/' > .venv-minimum/oldest.txt
	.venv-minimum/bin/python -m pip install --quiet --disable-pip-version-check -c .venv-minimum/oldest.txt --editable ".[test]"
	.venv-minimum/bin/pytest -q -n 2 --dist loadgroup

clean:
	rm -rf .venv-* build dist
