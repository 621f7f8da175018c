format: jb-book
root: book/welcome
parts:
  - caption: Five papers
    chapters:
      - file: chapters/cohen-1986
      - file: chapters/alho-spencer-1997
      - file: chapters/keilman-1997
      - file: chapters/goldstein-2004
      - file: chapters/hyndman-booth-2008
  - caption: The evidence
    chapters:
      - file: book/report
      - file: book/scoreboard
