# Sourced from the root of the checkout. `use_environment TARGET` installs the pip requirement
# TARGET into .venv and puts .venv first on PATH. Set PYTHON to choose the interpreter.

find_python() {
    for candidate in ${PYTHON:-python3 python3.14 python3.13 python3.12 python3.11 python}; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    echo "Python 3.11 or later was not found. Install it, or name it in PYTHON." >&2
    return 2
}

use_environment() {
    if ! .venv/bin/python -c 'import pip' 2>/dev/null; then
        python=$(find_python)
        "$python" -m venv --clear .venv
    fi
    # The install is editable, so only new metadata or a moved checkout calls for another.
    stamp=$({ pwd; echo "$1"; cat setup.cfg; } | cksum)
    if ! grep -qsxF "$stamp" .venv/installed; then
        echo "Installing into .venv; the first time takes a few minutes." >&2
        .venv/bin/python -m pip install --quiet --disable-pip-version-check --editable "$1" >&2
        echo "$stamp" >>.venv/installed
    fi
    PATH="$PWD/.venv/bin:$PATH"
}
