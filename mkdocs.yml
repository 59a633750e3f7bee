site_name: parcelbin
site_dir: output/site
use_directory_urls: false  # so that the pages open from a disk too
theme:
  name: material
  font: false  # as fonts would come from the network
  features: [content.code.copy, navigation.footer, navigation.sections]
extra_css: [mathematics.css]
hooks: [scripts/manual_hooks.py]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false
markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.details
  - pymdownx.highlight
  - pymdownx.snippets: {check_paths: true}
  - pymdownx.superfences
  - toc: {permalink: true}
validation:
  anchors: warn
  omitted_files: warn
nav:
  - What parcelbin is: index.md
  - Tutorial: tutorial.md
  - Gallery: gallery.md
  - What to trust: trust.md
  - Use:
      - Commands: commands.md
      - Input files: inputs.md
      - Parcel studies: parcel.md
      - The column: column.md
      - Ensembles: ensembles.md
      - Process rates: rates.md
      - Instruments: instruments.md
      - Coupling: coupling.md
      - Bulk rates: bulk.md
      - Python: python.md
  - Processes:
      - How the model is built: physics.md
      - Time steps: steps.md
      - Plain and extended states: states.md
      - Condensation: condensation.md
      - Cohorts: cohorts.md
      - Coagulation: coagulation.md
      - Choosing a solver: solvers.md
      - The log-parabola solver: log_parabola.md
      - Breakup: breakup.md
      - Sedimentation: sedimentation.md
      - Ice and graupel: ice.md
      - Freezing: freezing.md
      - Melting: melting.md
      - Chemistry: chemistry.md
      - Aerosol: aerosol.md
      - Scavenging: scavenging.md
      - Charging: charging.md
  - Evidence:
      - Validation: validation.md
      - Beside measurements: measurements.md
      - Performance: performance.md
  - Reference:
      - Glossary: glossary.md
      - Namelist: namelist.md
      - Output: output.md
      - API: api.md
      - Bibliography: bibliography.md
      - Upgrading: upgrading.md
  - Development:
      - Your own kernel or solver: extending.md
      - Architecture: architecture.md
