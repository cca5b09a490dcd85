# The dependencies are listed once, in pyproject.toml.
name: ptcc
channels:
  - conda-forge
dependencies:
  - python=3.11
  - jupyterlab
  - pip
  - pip:
      - -c constraints.txt
      - -e .[book]
