"""A row for each experiment. What has no exact answer is simulated."""

from typing import Any

from promoter_sprt.pipeline.job import job
from promoter_sprt.files import write_csv
from promoter_sprt.pipeline.inputs import gathered
from promoter_sprt.results.table import SUMMARY_COLUMNS

snakemake: Any

with job(snakemake) as settings:
    found, rows = gathered(snakemake), []
    for name, cells in found["decisions"].items():
        stored = found["detectors"][name]
        error = stored["matching"].get("error")
        kinds = ("promoter", "sprt", "tuned") if error else ("promoter", "sprt")
        if any(f"{kind}_method" not in cells for kind in kinds):
            # Most runs need neither of these, and start sooner without them.
            from promoter_sprt.pipeline.detectors import pair_of
            from promoter_sprt.results.simulation import complete_summary

            cells = complete_summary(pair_of(stored), cells, error, **settings)
        rows.append({"experiment": name, **cells})
    write_csv(snakemake.output[0], rows, SUMMARY_COLUMNS)
