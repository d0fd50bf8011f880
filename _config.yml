title: Fractional Diffusion, Step by Step
author: the book's contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, .venv, ".*", gradebook, handouts, submissions, assignments, tests, "**.ipynb_checkpoints"]

execute:
  execute_notebooks: force  # a cache would not notice an edit to fraclib
  timeout: 300
  stderr_output: error

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: fractional-diffusion.tex

sphinx:
  recursive_update: true
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon]
  local_extensions:
    booktools.extension: .
  config:
    autodoc_typehints: none
    default_role: py:obj
    add_module_names: false
    napoleon_use_ivar: true
    napoleon_use_param: false  # otherwise "x, t : ..." is printed once for each name
    napoleon_use_rtype: false
    myst_heading_anchors: 2
    math_numfig: false  # equations carry their numbers in the source
    nb_execution_raise_on_error: true
    nb_ipywidgets_js: {}  # the default loads scripts from other sites
    nb_merge_streams: true
    nb_render_markdown_format: myst
    html_context:
      default_mode: auto
    html_use_index: false  # booktools writes its own
    html_domain_indices: false
    html_show_copyright: false
    html_show_search_summary: false  # summaries are fetched, which fails from disk
    html_theme_options:
      navbar_persistent: []  # otherwise the search bar doubles and the sidebar button is dead
      footer_content_items: []
    mathjax3_config:
      tex:
        packages: {"[-]": [noundefined]}  # an unknown macro is an error, not red text
    latex_toplevel_sectioning: chapter
    latex_table_style: [booktabs]
    latex_domain_indices: false
    latex_use_xindy: false  # makeindex comes with every TeX
    latex_additional_files: [booktools/book.sty]
    latex_elements:
      papersize: a4paper
      pointsize: 11pt
      extraclassoptions: openany,oneside
      fncychap: ""
      tableofcontents: \renewcommand{\contentsname}{Contents}\sphinxtableofcontents
      releasename: ""
      preamble: \usepackage{book}
      sphinxsetup: >-
        hmargin=2.4cm, vmargin=2.6cm, verbatimforcewraps=true,
        TitleColor={rgb}{0.05,0.2,0.35}, InnerLinkColor={rgb}{0.05,0.3,0.55}
