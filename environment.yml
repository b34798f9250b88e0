# R, Python and all that sppcso-r needs from conda-forge. docs/install.md has the steps.
name: sppcso
channels:
  - conda-forge
dependencies:
  - python>=3.10
  - r-base
  - r-glmnet
  - rpy2>=3.5
  - jinja2>=3.1
  - joblib>=1.2
  - matplotlib-base>=3.6
  - numpy>=1.24
  - openpyxl>=3.0
  - pandas>=1.5
  - pillow>=9.1
  - scikit-learn>=1.2
  - scipy>=1.10
  - threadpoolctl>=3.1
  - tqdm>=4.64
  # To install sppcso-r itself.
  - pip
  - setuptools>=64
  - wheel
  # conda-forge lacks picasso and ncvreg, so `sppcso setup` compiles them.
  - compilers
  - make
