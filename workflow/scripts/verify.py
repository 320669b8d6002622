"""Fail the run if simulation and the exact method differ by more than chance allows."""

from typing import Any

from promoter_sprt.pipeline.job import job
from promoter_sprt.errors import StudyError
from promoter_sprt.files import read_csv, write
from promoter_sprt.model.hypotheses import described, of_row

snakemake: Any

with job(snakemake):
    rows = read_csv(snakemake.input[0])
    if failed := [row for row in rows if row["passed"] != "True"]:
        worst = min(failed, key=lambda row: row["p_value"])
        raise StudyError(
            f"{len(failed)} of {len(rows)} simulated numbers are too far from the exact ones. The "
            f"worst is the {worst['detector']}'s {worst['quantity']} in {worst['source']} at "
            f"{described(of_row(worst))}, with z = {worst['z']:.1f}. See {snakemake.input[0]}."
        )
    verdict = f"All {len(rows)} simulated numbers agree with the exact ones.\n"
    write(snakemake.output[0], verdict if rows else "Nothing was simulated, or compared.\n")
