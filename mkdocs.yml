# The manual as a site. ./dev docs builds it.
site_name: gridbrace
site_description: Resilient microgrid scheduling
site_dir: build-docs/site
strict: true
exclude_docs: |
  /site/*.py
  /site/*.txt
  __pycache__/
hooks: [docs/site/hooks.py]
extra_css: [site/style.css]
extra:
  generator: false
  # The offline plugin fetches a script from the network unless one has "iframe-worker" in its name.
  polyfills: [site/iframe-worker-substitute.js]

theme:
  name: material
  font: false # they would come from the network
  icon: {logo: material/transmission-tower}
  palette: {primary: blue grey, accent: blue}
  features: [content.code.copy, navigation.footer, navigation.tabs, search.highlight]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - mdx_truly_sane_lists # nests lists by two blanks, as GitHub does
  - pymdownx.arithmatex: {generic: true, inline_syntax: [dollar], block_syntax: [dollar]}
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [sdk/bindings, sdk/python]
          options:
            allow_inspection: false # so the package need not be built
            preload_modules: [gridbrace_oracle]
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            separate_signature: true
            show_attribute_values: false
            show_bases: false
            show_labels: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false
            docstring_section_style: list

nav:
  - Start:
      - Overview: index.md
      - tutorials/first-schedule.md
      - model.md
      - glossary.md
      - installing.md
  - Guides:
      - python.md
      - reports.md
      - remedies.md
      - constraints.md
      - marginal-costs.md
      - operation.md
      - Reliability: reliability.md
      - experiments.md
  - Reference:
      - commands.md
      - cases.md
      - input-files.md
      - series.md
      - pipelines.md
      - python-reference.md
      - limits.md
  - Methods:
      - default-method.md
      - paper-methods.md
      - proofs.md
      - power-flow.md
      - backends.md
      - library.md
      - benchmarks.md
  - Plugins:
      - plugins.md
      - tutorials/oracle.md
      - tutorials/learner.md
      - tutorials/sampler.md
      - tutorials/milp.md
      - python-plugins.md
      - learned-rows.md
      - external-oracles.md
  - Development:
      - architecture.md
      - compatibility.md
      - repository/CHANGELOG.md
      - licences.md
