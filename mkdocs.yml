# `mkdocs build --strict` writes the manual to site/, and `mkdocs serve` shows it with its search.
site_name: paradj
site_description: Exact adjugates, determinants, inverses and solutions
strict: true
# The built pages can then be opened as files, with no server.
use_directory_urls: false

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer]

hooks: [docs/site_hook.py]
exclude_docs: |
  *.py
  make_reference.py
  __pycache__/

validation:
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
  omitted_files: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # These are the anchors that GitHub gives to the plain files.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

nav:
  - Start:
      - Home: index.md
      - Installing: install.md
      - Tutorial: tutorial.md
  - Guides:
      - Integers and fractions: guides/integers.md
      - NumPy and floats: guides/floats.md
      - SymPy: guides/sympy.md
      - Finite fields: guides/finite-fields.md
      - Sparse systems: guides/sparse.md
      - The command: guides/command.md
      - Dask: guides/dask.md
  - Look up:
      - Reference: reference.md
      - details/types.md
      - details/limits.md
      - details/sympy.md
      - details/patch.md
      - details/files.md
      - Benchmarks: benchmarks.md
  - For maintainers:
      - architecture.md
      - Contributing: source/CONTRIBUTING.md
      - glossary.md
      - algorithms.md
      - Proofs:
          - proofs/integers.md
          - proofs/recursion.md
          - proofs/sparse.md
          - proofs/every-ring.md
          - proofs/residues.md
          - proofs/floats.md
          - proofs/polynomials.md
          - proofs/expressions.md
          - proofs/resources.md
