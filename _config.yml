title: How uncertain is a population forecast?
author: the popkit maintainers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, .git, _build, data, notebooks, popkit, tests, worksheets]

# popkit.publishing.sphinx_extension executes the pages, through papermill.
execute:
  execute_notebooks: "off"
  stderr_output: show

bibtex_bibfiles: [book/references.bib]

parse:
  myst_enable_extensions: [dollarmath, smartquotes]

html:
  home_page_in_navbar: true

sphinx:
  extra_extensions:
    - popkit.publishing.sphinx_extension
    - sphinx.ext.autodoc
  recursive_update: true
  config:
    nb_custom_formats:
      .md: [popkit.publishing.sphinx_extension.read_page, {}]
    nb_merge_streams: true
    nb_ipywidgets_js: {}
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    myst_heading_anchors: 3
    mathjax_path: mathjax.js
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_copy_source: false
    html_context: {default_mode: auto}
    bibtex_reference_style: author_year_round
    bibtex_default_style: plain
    html_theme_options:
      use_download_button: false
      use_fullscreen_button: false
      navbar_persistent: []
    autodoc_typehints: none
    autodoc_member_order: bysource
    default_role: code
