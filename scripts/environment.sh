# Sourced from the root of the checkout: sets up and activates a virtual environment with the development tools.
# PYTHON names the interpreter that makes it, and KALNAJS_VENV its folder.

VIRTUAL_ENV=${KALNAJS_VENV:-$PWD/.venv}
PATH=$VIRTUAL_ENV/bin:$PATH
export VIRTUAL_ENV PATH
# maturin refuses to choose between a virtual environment and an active conda one.
unset CONDA_PREFIX
# The tests start Python hundreds of times, and without a cache each start would compile NumPy and Matplotlib again.
unset PYTHONDONTWRITEBYTECODE
export PYTHONPYCACHEPREFIX="$VIRTUAL_ENV/bytecode"

if ! cmp -s pyproject.toml "$VIRTUAL_ENV/installed.toml"; then
    [ -x "$VIRTUAL_ENV/bin/pip" ] || "${PYTHON:-python3}" -m venv "$VIRTUAL_ENV"
    python -m pip install --quiet "pip>=25.1"
    python -m pip install --quiet --no-compile --group dev
    cp pyproject.toml "$VIRTUAL_ENV/installed.toml"
fi
