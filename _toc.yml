format: jb-book
root: book/welcome
parts:
  - caption: Start here
    numbered: 1
    chapters:
      - file: book/primer
  - caption: Five papers
    numbered: 1
    chapters:
      - file: chapters/cohen-1986
      - file: chapters/alho-spencer-1997
      - file: chapters/keilman-1997
      - file: chapters/goldstein-2004
      - file: chapters/hyndman-booth-2008
  - caption: What they add up to
    numbered: 1
    chapters:
      - file: book/scoreboard
      - file: book/official
      - file: book/report
  - caption: Put it to use
    numbered: 1
    chapters:
      - file: book/own-data
      - file: book/instructors
      - file: book/glossary
  - caption: Manual
    chapters:
      - file: book/commands
      - file: book/formats
      - file: book/sources
      - file: book/api
      - file: book/development
