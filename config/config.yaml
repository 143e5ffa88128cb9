# A Yearclass config. It runs every analysis on simulated data. To use your own data, point
# `sources` at your files, and keep only the analyses that you want.
# Paths are relative to this file.

sources:
  simulated:
    format: table # or myers, ram, ices_sag, ices_taf, sam, ss3, stocksmart, asap
    path: ../results/demo/stocks # a file, a folder, a glob or a zip

# Units, recruitment ages, SPR and areas, one row a stock. It overrides what the sources say.
stock_sheet: ../results/demo/stocks.csv

# stocks: {species: Gadus morhua} # narrows the whole run; the same key narrows one analysis
seed: 1
batches: 2 # jobs per stock-by-stock analysis; about one for every 100 stocks is plenty

analyses:
  curves: {}
