#!/usr/bin/env bash
# Builds the wheel, installs it in a new environment outside the checkout, and checks it there.
# Needs Rust and Python 3.11 or later.
set -euo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

python3 -m venv environment
export PATH=$scratch/environment/bin:$PATH PIP_DISABLE_PIP_VERSION_CHECK=1
export PYTHONDONTWRITEBYTECODE=1 RUFF_NO_CACHE=true
requirements=$checkout/python/requirements-dev.txt
pip install --quiet --constraint "$requirements" maturin
pip install --quiet --no-compile --requirement "$requirements" &
installer=$!

# A lightly optimised wheel in the checkout's target folder takes the least time to build and check.
(cd "$checkout/python" && maturin build --profile dev --out "$scratch/wheels" \
    --config profile.dev.opt-level=1)
wait "$installer"
pip install --quiet wheels/peerprice-*-abi3-*.whl
unset PYTHONDONTWRITEBYTECODE

# From the copies, nothing can import the checkout's source in place of the wheel.
cp -r "$checkout"/python/{tests,examples} .
peerprice example paper > paper.toml
peerprice run paper.toml --set rounds=100 > /dev/null
pytest --quiet -W error tests
python examples/language_model.py
python examples/own_ring.py
for page in README.md docs/python.md; do
    sed -n '/^```python$/,/^```$/{/^```/!p}' "$checkout/$page" | python - > /dev/null
done
sed -n '/^```sh$/,/^```$/{/^```/!p}' "$checkout/docs/tutorial.md" | sh -e > /dev/null
jupyter execute examples/own_rule.ipynb
python -m mypy.stubtest peerprice._native --ignore-unused-allowlist \
    --allowlist <(printf 'peerprice._native.%s\n' __all__ Column Kept)

cd "$checkout/python"
ruff check .
ruff format --check .
mypy --strict --cache-dir "$scratch/mypy" peerprice examples
cargo clippy --locked --no-deps -- -D warnings
