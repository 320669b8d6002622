"""The Wiener and exact rows of a table, and the same on a finer grid for drawing lines."""

from typing import Any

import numpy as np

from promoter_sprt.files import write_csv
from promoter_sprt.pipeline.inputs import matched
from promoter_sprt.pipeline.job import job
from promoter_sprt.results.rows import theory
from promoter_sprt.results.table import COLUMNS, in_order

snakemake: Any

LINE_POINTS = 41
CHEAP_STATES = 128  # a larger detector is drawn through the table's points alone

with job(snakemake) as settings:
    setup, K, T, L = matched(snakemake)
    rows = theory(setup, K, T, L, settings["methods"])
    write_csv(snakemake.output.rows, rows, COLUMNS)

    if 1 < len(L) < LINE_POINTS and setup.process("promoter", L[-1]).size <= CHEAP_STATES:
        parts = -(-LINE_POINTS // (len(L) - 1))
        between = np.linspace(L[:-1], L[1:], parts + 1)[1:-1].ravel().tolist()
        rows += theory(setup, K, T, between, settings["methods"], quiet=True)
    write_csv(snakemake.output.curves, in_order(rows), COLUMNS)
