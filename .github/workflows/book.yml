name: Test, build and publish

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  PTCC_STRICT: "1"

jobs:
  build:
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pages: read
    outputs:
      site: ${{ steps.pages.outputs.site }}
    # .ci/run has the same variables and the same calls of make, and a test keeps them so.
    env:
      PTCC_REQUIRE_DATA: "1"
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0  # The tests install from this clone, and from an old release
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: constraints.txt
      - uses: actions/cache@v5
        with:
          path: ~/.cache/ptcc_lib
          key: data-${{ hashFiles('ptcc_lib/datasets/sources.toml') }}
      - run: make lint
      - run: make data
      - run: make test
      - run: make check-formats
      - run: make check-lowest
      - run: make check
      - run: make recheck
      - id: pages
        name: Ask whether Pages deploys from Actions
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          from_actions='select(.build_type == "workflow") | .html_url'
          site=$(gh api "repos/$GITHUB_REPOSITORY/pages" --jq "$from_actions") || site=""
          echo "site=$site" >> "$GITHUB_OUTPUT"
          if [ -z "$site" ]; then
            echo "::notice::The book is not published. To publish it, open Settings > Pages," \
              "set Source to GitHub Actions, and run this workflow again."
          fi
      - run: make site
        env:
          PTCC_REPOSITORY_URL: ${{ github.server_url }}/${{ github.repository }}
          PTCC_SITE_URL: ${{ steps.pages.outputs.site }}
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html
      - uses: actions/upload-artifact@v7
        with:
          name: notebooks
          path: _build/html/_sources/notebooks/**/*.ipynb

  # The manual's route without make.
  platforms:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: windows-latest, python: "3.14"}
          - {os: macos-latest, python: "3.14"}
          - {os: macos-15-intel, python: "3.13"}
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: constraints.txt
      - run: python -m pip install -c constraints.txt -e ".[test]"
      - run: python -m pytest -q
      - run: jupyter-book build . -W --keep-going

  publish:
    if: github.event_name == 'push' && needs.build.outputs.site != ''
    needs: build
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

  # Colab and Binder open notebooks only from a repository. Those on main do not know where the
  # wheel is, so the buttons open this branch, which holds the site's downloads.
  launch:
    needs: publish
    runs-on: ubuntu-latest
    concurrency: published-notebooks
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v6
      - run: git switch --orphan published-notebooks
      - uses: actions/download-artifact@v8
        with:
          name: notebooks
          path: notebooks
      - run: |
          echo python-3.11 > runtime.txt
          git add notebooks runtime.txt
          git config user.name "github-actions[bot]"
          git config user.email "github-actions[bot]@users.noreply.github.com"
          git commit -m "Publish the notebooks of $GITHUB_SHA"
          git push --force origin published-notebooks
