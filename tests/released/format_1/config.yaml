# A project as a user of format 1 stored it, on simulated data. Never regenerate this folder.
sources:
  mine: {format: table, path: stocks}
stock_sheet: stocks.csv
batches: 1
analyses:
  curves: {models: [ricker, beverton_holt]}
  variability: {min_spawner_ratio: 2, null_replicates: 20}
