"""Draw one figure, as a PDF and as a PNG."""

from typing import Any

from promoter_sprt.pipeline.job import job
from promoter_sprt.files import write
from promoter_sprt.pipeline.inputs import gathered
from promoter_sprt.plots import catalogue, style

snakemake: Any

with job(snakemake) as settings:
    figure = catalogue.draw(settings, gathered(snakemake))
    write(snakemake.output.pdf, style.render(figure, "pdf"))
    figure.set_layout_engine("none")  # the PNG keeps the layout that the PDF worked out
    write(snakemake.output.png, style.render(figure, "png"))
