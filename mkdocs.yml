site_name: gradtheory
use_directory_urls: false
theme: {name: readthedocs, highlightjs: false}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            show_root_heading: true
            show_source: false
            heading_level: 3
            members_order: source
            inherited_members: true
            merge_init_into_class: true
markdown_extensions:
  - pymdownx.superfences
  - toc:
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}
validation: {omitted_files: warn, unrecognized_links: warn, anchors: warn}
nav:
  - index.md
  - Tutorials:
      - tutorials/separator.md
      - tutorials/aquifer.md
      - tutorials/refrigerant.md
      - tutorials/solvents.md
      - tutorials/measurements.md
  - Everyday use: [usage.md, results.md, serve.md, tables.md, calibration.md, gallery.md, upgrading.md]
  - Fluids: [components.md, blends.md, liquids.md, water.md, demixing.md, gas_plant.md, reservoir.md, hydrogen.md]
  - Further: [envelopes.md, nucleation.md, studies.md]
  - How it works: [validation.md, theory.md, performance.md, architecture.md]
  - reference.md
