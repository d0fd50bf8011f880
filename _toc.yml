format: jb-book
root: chapters/index
parts:
  - caption: The method
    numbered: 2
    chapters:
      - file: chapters/01-anomalous-diffusion
