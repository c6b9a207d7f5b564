name: wheels
on:
  push:
    tags: ["v*"]
  workflow_dispatch:
permissions:
  contents: read

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    env:
      PYTHONUTF8: "1"
    steps:
      # The library embeds its pages and its proofs, which must not gain carriage returns.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --manifest-path python/Cargo.toml --out wheels
          manylinux: auto
      - name: Test on the oldest Python
        run: pip install wheels/*.whl --requirement ci/requirements.txt && pytest --quiet python/tests
      - uses: actions/setup-python@v5
        with:
          python-version: "3.x"
      - name: Run the same wheel on the newest
        run: pip install wheels/*.whl && python python/examples/inner_solver.py && ipalm prove lemma-7
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.os }}
          path: wheels
