# For conda users: conda env create -f environment.yml && conda activate delam, then use scripts/run.
# The scripts use this environment as it is when it holds the pinned packages. Rust comes from rustup,
# or from conda-forge's rust and rust-src.
name: delam
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r scripts/requirements.txt
