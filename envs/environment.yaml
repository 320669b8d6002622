# The pipeline's environment for conda users. It installs the same pins as envs/run.
name: promoter-sprt
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
