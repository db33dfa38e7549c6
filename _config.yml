title: Markov Chain Monte Carlo
author: the mcmc-course authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, ".*", "**/.ipynb_checkpoints", build, docs, publish, tests, README.md, my-notebooks]

execute:
  # Sphinx rereads only the chapters that have changed, so no second cache is needed.
  execute_notebooks: force
  timeout: 300
  stderr_output: error  # a warning in a notebook fails the build

parse:
  myst_enable_extensions: [dollarmath, deflist]

bibtex_bibfiles: [book/references.bib]

latex:
  use_jupyterbook_latex: false  # unused, and it stops chapters building in parallel

launch_buttons:
  notebook_interface: jupyterlab
  binderhub_url: ""

sphinx:
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon, sphinx.ext.viewcode]
  local_extensions:
    publish.sphinx: .
  config:
    html_title: Markov Chain Monte Carlo
    html_context: {default_mode: auto}  # without this, the theme logs an error
    html_show_search_summary: false  # it fetches each page, which fails from disk
    html_css_files: [course.css]
    html_js_files: [course.js]
    html_theme_options:
      navbar_persistent: []  # without this, the sidebar's button is dead on phones
      use_download_button: true
      home_page_in_toc: true
      pygments_light_style: a11y-high-contrast-light
      pygments_dark_style: a11y-high-contrast-dark
    myst_heading_anchors: 3
    nb_execution_show_tb: true
    nb_ipywidgets_js: {}
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    bibtex_default_style: plain
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_attr_annotations: false
    napoleon_use_ivar: true
    viewcode_follow_imported_members: true
