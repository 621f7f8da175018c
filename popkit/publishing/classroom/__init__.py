"""What a class needs: worksheets, a version of them for each student, and their marking.

Start with `versions.py`, which works an exercise out, and `keys.py`, which judges an answer.
"""
