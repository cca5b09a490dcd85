format: jb-book
root: notebooks/index
parts:
  - caption: Theory
    chapters:
      - file: notebooks/algebra
      - file: notebooks/tpdm
      - file: notebooks/ptcc
      - file: notebooks/learners
  - caption: The paper's studies
    chapters:
      - file: notebooks/cases
      - file: notebooks/danube
      - file: notebooks/currency_data
      - file: notebooks/currency_networks
      - file: notebooks/currency_robustness
  - caption: Beyond the paper
    chapters:
      - file: notebooks/lasso_failure
      - file: notebooks/methods
      - file: notebooks/danube_again
      - file: book/claims
  - caption: Use and teach
    chapters:
      - file: notebooks/own_data
      - file: book/cli
      - file: book/tables
      - file: book/coursework
        sections:
          - file: notebooks/worksheets/theory
          - file: notebooks/worksheets/rivers
          - file: notebooks/worksheets/finance
  - caption: Reference
    chapters:
      - file: book/api
      - file: book/notation
      - file: data/README
      - file: notebooks/benchmarks
      - file: book/building
      - file: book/bibliography
