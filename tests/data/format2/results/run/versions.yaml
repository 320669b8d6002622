{llvmlite: 0.50.0, matplotlib: 3.11.2, numba: 0.68.1, numpy: 2.4.6, pandas: 3.1.2, promoter-sprt: 1.1.0,
  pydantic: 2.14.4, python: 3.11.7, results_format: 2, scipy: 1.17.1, snakemake: 9.27.2}
