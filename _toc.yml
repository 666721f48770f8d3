format: jb-book
root: book/index
parts:
  - caption: The paper
    numbered: 1
    chapters:
      - file: book/background
      - file: book/geometry
      - file: book/gegenbauer
      - file: book/null-distribution
      - file: book/local-power
      - file: book/antipodal
      - file: book/experiments
  - caption: Using the test
    numbered: 1
    chapters:
      - file: book/your-data
      - file: book/real-sky
      - file: book/partial-sky
      - file: book/axes
      - file: book/your-kernel
  - caption: Beyond the paper
    numbered: 1
    chapters:
      - file: book/conjectures
      - file: book/ordinary-sphere
      - file: book/large-samples
      - file: book/limit-law
      - file: book/validity
      - file: book/rate
      - file: book/choosing-a
      - file: book/which-test
  - caption: Appendices
    chapters:
      - file: book/limit-theorems
      - file: book/misprints
      - file: book/notation
      - file: book/glossary
      - file: book/scorecard
      - file: book/bibliography
  - caption: Manual
    chapters:
      - file: docs/command-line
      - file: docs/input
      - file: docs/notes
      - file: docs/api
      - file: docs/accuracy
      - file: docs/performance
      - file: docs/sphunif
      - file: docs/contributing
