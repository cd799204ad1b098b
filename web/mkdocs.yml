# web/build.py runs this. The hook adds the README and the examples, and orders the pages.
site_name: Æff
site_description: An ML-like language with asynchronous effects, checked on every schedule
docs_dir: ../docs
site_dir: ../site
use_directory_urls: false
strict: true
hooks: [mkdocs_hooks.py]
extra_css: [manual.css]

theme:
  name: material
  font: false
  logo: icon.svg
  favicon: icon.svg
  features: [content.code.copy, navigation.footer, search.highlight]
  palette:
    - media: "(prefers-color-scheme)"
      toggle: { icon: material/brightness-auto, name: Switch to light }
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: custom
      accent: custom
      toggle: { icon: material/brightness-7, name: Switch to dark }
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: custom
      accent: custom
      toggle: { icon: material/brightness-4, name: Follow the system }

extra:
  generator: false

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

validation:
  anchors: info
  unrecognized_links: warn
  omitted_files: warn
