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
fit_sheets: [SIM-COD01] # a page of plots for each of these stocks
batches: 2 # jobs per stock-by-stock analysis; about one for every 100 stocks is plenty

analyses:
  # These read the stocks.
  curves: {errors: ar1} # six stock-recruit curves a stock, with reference points
  variability: {} # is survival more variable when spawners are few?
  productivity: {} # has productivity changed?
  regimes: {cluster: basin} # did it shift in steps, and in the same years within a basin?
  covariation: # does it change together? One section a study, named as you like.
    northwest:
      stocks: {species: Gadus morhua, basin: NW}
  interactions: # do other species, or the climate, affect survival?
    herring:
      stocks: {species: Gadus morhua}
      driver: herring # the stock-sheet column that names each stock's partner
      models: [u5, h8] # leave out for all 21, a job each
      draws: 1500 # per chain
      sensitivity: [prior] # leave out to add leave_out and measurement_error
    climate:
      stocks: {species: Melanogrammus aeglefinus}
      driver: [sst, wind]
      products: [[sst, wind]]
      lag: {sst: 1, wind: 0} # a winter belongs to the year in which it ends
      covariates:
        - {name: sst, path: ../results/demo/sea_temperature.txt, months: Nov-Mar}
        - {name: wind, path: ../results/demo/wind.txt}
      models: h8
      draws: 1500
      sensitivity: []
      regress_on: []
  reproductive_rate: {errors: ar1} # lifetime reproductive rates, and steepness priors
  recruitment_noise: {} # sigma_R and its autocorrelation, with priors
  custom: # a model of your own, in Python or R. A run executes this code.
    recruitment: {function: "my_model.py:fit", min_pairs: 10}
  comparisons: {by: [family, latitude]} # any stock-sheet column

  # These read tables of their own.
  convexity: # is survival between two ages density dependent?
    seine:
      path: ../results/demo/seine_counts.csv
      start: age0
      end: age1
      lag: 1 # the cohort is counted again a year later
      series: area # tested one by one, then together
      df: 2 # leave out to choose by AIC
      bootstrap: 499
  survival: # does the environment change the density dependence?
    pollock:
      path: ../results/demo/stages.csv
      response: log_survival
      density: log_start
      smooths: [wind]
      threshold: [sst, wind]
      later_stages:
        - {response: log_winter_survival, density: log_age0, smooths: [predators]}
      holdout: [2017, 2018, 2019] # predicted, not fitted
  forecast: # recruitment from a juvenile survey
    pollock:
      path: ../results/demo/juvenile_surveys.csv # a row per calendar year
      response: age4_millions
      linear: [age1_index]
      after_threshold: [predator_t] # switches on after a year that AIC chooses
      lags: {age4_millions: 3} # recruits are counted three years after the survey
      log: [age4_millions, age1_index, predator_t]
      screen: [sst]
      bootstrap: 199
  hatching: # what shapes the hatch dates of the larvae that survive?
    shelikof:
      path: ../results/demo/larvae.csv # catch_date, age_days, abundance
      yearly:
        path: ../results/demo/spawning.csv
        biomass: spawners_kt
        groups: [old, young]
        covariates: [pdo]
      daily:
        path: ../results/demo/daily_ocean.csv
        before_hatch: [sst, wind]
        after_hatch: [transport, sst, wind]
      intervention_year: 1989
      drop_outliers: true
