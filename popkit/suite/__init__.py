"""The machinery of the book: pages, the notebook runner, the ledger and the build."""
