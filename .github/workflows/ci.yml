name: Test, publish and release

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  schedule:
    - cron: "17 3 * * 1" # each Monday
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.15"] # the oldest and the newest that are supported
    runs-on: ubuntu-latest
    env:
      CHROMIUM: google-chrome
      BOOK_REPOSITORY: ${{ github.server_url }}/${{ github.repository }}
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # a test installs from this clone
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
          cache: pip
      - run: bash .ci/run
      - uses: actions/upload-pages-artifact@v5
        if: matrix.python == '3.11' # one book is published
        with:
          path: _build/html
      - uses: actions/upload-artifact@v7
        if: matrix.python == '3.11'
        with:
          name: notebooks
          path: _build/html/downloads/stereolib-notebooks
          if-no-files-found: error

  package:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.15"]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install --editable ".[plot,dask,formats]"
      - run: python -m pip install pytest hypothesis mpmath numpydoc hatchling
      - run: python -m pytest --ignore tests/book --ignore stereolib/book.py

  lowest: # every dependency at the oldest version that pyproject.toml allows
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: python -m pip install uv
      - run: uv pip install --system --resolution lowest-direct -e ".[plot,dask,formats]"
      - run: uv pip install --system pytest hypothesis mpmath numpydoc hatchling
      # The old libraries use what their own, newer, dependencies have deprecated.
      - run: python -m pytest --ignore tests/book --ignore stereolib/book.py -W ignore::DeprecationWarning

  pins: # wheels exist for each Python and platform that the README names
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: python -m pip install uv
      - run: python .ci/platforms.py resolve

  paper: # every stored count of both experiments, recomputed from its seed
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
          cache: pip
      - run: make test-results CELLS=482

  release:
    if: github.ref_type == 'tag'
    needs: [test, package, lowest, pins]
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: python -m pip install build
      - run: python -m build # the sdist, and the wheel from it
      - uses: actions/upload-artifact@v7
        with:
          name: distributions
          path: dist
          if-no-files-found: error

  notebooks: # the branch that the Colab and Binder buttons open
    if: github.event_name == 'push' && github.ref_type == 'branch'
    needs: test
    runs-on: ubuntu-latest
    concurrency: notebooks
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          name: notebooks
      - name: Replace the branch with the plain notebooks and the wheel
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          gh auth setup-git
          git init --initial-branch notebooks
          git add .
          git -c user.name="github-actions[bot]" \
            -c user.email="github-actions[bot]@users.noreply.github.com" \
            commit --message "Build the notebooks of $GITHUB_SHA"
          git push --force "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY" notebooks

  publish:
    if: github.event_name == 'push' && github.ref_type == 'branch'
    needs: test
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v5
