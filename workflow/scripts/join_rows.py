"""Join the parts of a screen, or of a sensitivity table."""

from typing import Any

from promoter_sprt.pipeline.job import job
from promoter_sprt.files import read_json, write_csv
from promoter_sprt.sheets import safe_text

snakemake: Any

with job(snakemake) as settings:
    rows = (
        {key: safe_text(cell) if isinstance(cell, str) else cell for key, cell in row.items()}
        for part in snakemake.input
        for row in read_json(part)
    )
    write_csv(snakemake.output[0], rows, settings["columns"])
