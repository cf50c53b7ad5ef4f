name: CI
on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # These deny warnings, and each new Rust brings new ones. So its version is raised by hand.
  checks:
    strategy:
      fail-fast: false
      matrix:
        command: [.ci/run, cargo xtask features]
    runs-on: ubuntu-latest
    env:
      RUSTUP_TOOLCHAIN: 1.95.0
    steps:
      - uses: actions/checkout@v6
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt
      - run: ${{ matrix.command }}

  portability:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - run: |
          sudo apt-get update
          sudo apt-get install -y qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross
      - run: cargo xtask portability

  without-openblas:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    env:
      INVCOMP_OPENBLAS: "no"
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: brew install octave gfortran
        if: runner.os == 'macOS'
      - run: cargo xtask test

  wheels:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --manifest-path crates/invcomp-py/Cargo.toml --out dist
          manylinux: auto
      - name: Install the wheel, and invert a compound
        shell: bash
        run: |
          python -m pip install dist/*.whl
          python -c "import invcomp; assert invcomp.is_compound([[2, 0, 0], [0, 3, 0], [0, 0, 6]], 2)"
      - uses: actions/upload-artifact@v7
        with:
          name: wheel-${{ matrix.os }}
          path: dist
