format: jb-book
root: book/welcome
parts:
  - caption: Five papers
    chapters:
      - file: chapters/cohen-1986
      - file: chapters/alho-spencer-1997
  - caption: The evidence
    chapters:
      - file: book/report
      - file: book/scoreboard
