format: jb-book
root: chapters/index
parts:
  - caption: The method
    numbered: 2
    chapters:
      - file: chapters/01-anomalous-diffusion
      - file: chapters/02-fractional-derivatives
      - file: chapters/03-spline
      - file: chapters/04-accuracy
      - file: chapters/05-tau-scheme
      - file: chapters/06-stability
      - file: chapters/07-examples
      - file: chapters/08-pulse
  - caption: Beyond the paper
    numbered: 2
    chapters:
      - file: chapters/09-fast
      - file: chapters/10-plume
  - caption: Appendices
    chapters:
      - file: chapters/assignments
      - file: chapters/notation
      - file: chapters/departures
      - file: chapters/reference
      - file: chapters/bibliography
