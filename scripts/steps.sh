# Sourced from the root of the checkout: the steps that scripts/test and .ci/run share.

# Runs a command, and prints the seconds that it took on the clock and on all processors together.
step() (
    echo "== $*"
    start=$(date +%s)
    "$@"
    # `times` forgets the children in a pipeline, so it writes to a file. Its second line is theirs, such as `1m2.5s 0m3.0s`.
    used=$(mktemp)
    times > "$used"
    processors=$(awk -F '[ms ]+' 'NR == 2 { printf "%.0f", 60 * ($1 + $3) + $2 + $4 }' "$used")
    rm "$used"
    printf '== %4d s, %4d s of CPU: %s\n' $(($(date +%s) - start)) "$processors" "$*" | tee -a "${STEP_TIMES:-/dev/null}"
)

# With `--workspace` the dependencies get the features that the Python package needs, so the two share one build.
build_rust_tests() {
    cargo test --locked --workspace --no-run
}

run_rust_tests() {
    cargo test --locked --workspace
    # That has built the examples, but has not run them.
    for example in examples/*.rs; do
        "${CARGO_TARGET_DIR:-target}/debug/examples/$(basename "$example" .rs)"
    done
}

build_python_package() {
    PIP_QUIET=1 maturin develop --locked --profile dev
}

run_python_tests() {
    pytest --numprocesses auto --maxprocesses 8 --dist worksteal "$@"
}
