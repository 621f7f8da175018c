"""What makes the book: its pages, their runner, the ledger, the site, slides and worksheets.

Start with `pages.py`, then `runner.py`.
"""
