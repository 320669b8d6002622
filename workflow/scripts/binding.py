"""One history of the X sites at L½."""

from typing import Any

import numpy as np

from promoter_sprt.pipeline.job import job
from promoter_sprt.files import write_csv
from promoter_sprt.methods.ssa.trace import trace
from promoter_sprt.model.hypotheses import Concentrations
from promoter_sprt.model.likelihood import log_likelihood_ratio
from promoter_sprt.model.sites import XSites

snakemake: Any

EVENTS = 28

with job(snakemake) as settings:
    hypotheses = Concentrations(settings["L0"], settings["L1"])
    sites = XSites(int(snakemake.wildcards.sites), settings["g_plus"], settings["g_minus"]).chain()
    process = log_likelihood_ratio(sites, hypotheses, hypotheses.target)
    duration = EVENTS / float(process.stationary @ process.exit_rate)
    history = trace(process, duration, np.random.default_rng(settings["seed"]))
    write_csv(snakemake.output[0], [{"time": time, "bound": bound} for time, bound, _ in history])
