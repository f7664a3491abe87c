site_name: codakc
site_description: The coda energy class Kc for SeisComP and the command line
site_dir: site
strict: true
use_directory_urls: false

theme:
  name: readthedocs
  highlightjs: false
extra_css:
  - tables.css

validation:
  nav:
    omitted_files: warn
    not_found: warn
    absolute_links: warn
  links:
    not_found: warn
    anchors: warn
    absolute_links: warn
    unrecognized_links: warn

nav:
  - Home: index.md
  - First steps:
      - Install: first-steps/install.md
      - Tutorial in SeisComP: first-steps/seiscomp-tutorial.md
      - Tutorial on files: first-steps/tutorial.md
  - Operating:
      - operating/seiscomp.md
      - operating/sccoda.md
      - operating/mw.md
      - operating/scolv.md
      - operating/scamp.md
      - operating/measure.md
      - operating/database.md
      - operating/report.md
      - operating/calibrate.md
      - Source spectra: operating/spectra.md
      - Wide regions: operating/wide-regions.md
      - Explosions: operating/explosions.md
      - operating/monitor.md
      - operating/simulate.md
  - Reference:
      - reference/settings.md
      - reference/inputs.md
      - Responses and doubts: reference/responses.md
      - reference/reasons.md
      - reference/measure-output.md
      - reference/spectra-output.md
      - reference/monitor-output.md
      - Calibration file: reference/calibration-file.md
      - Spectral calibration file: reference/spectral-calibration-file.md
      - Amplitude format: reference/amplitude-format.md
      - reference/python.md
  - Methods:
      - Energy class: methods/energy-class.md
      - Quality checks: methods/quality.md
      - Calibration: methods/calibration.md
      - Source spectra: methods/spectra.md
      - Maps and yields: methods/wide-regions.md
      - Monitor: methods/monitor.md
      - Simulation: methods/simulation.md
  - About:
      - accuracy.md
      - glossary.md
      - architecture.md
