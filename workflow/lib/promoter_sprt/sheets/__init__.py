"""Read a user's table as it was saved: CSV, TSV, either one gzipped, .xlsx, or a pandas table.

This runs while the workflow is planned, so it does not import pandas.
"""

from .header import fold
from .reading import read
from .sheet import Sheet, safe_text

__all__ = ["Sheet", "fold", "read", "safe_text"]
