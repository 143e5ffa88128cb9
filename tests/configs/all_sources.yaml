# Every format in one run, on the real files that the tests read. They are not part of Yearclass:
# docs/formats.md says where each can be downloaded.

sources:
  myers: {format: myers, path: ../../../shared/data/myers}
  ram: {format: ram, path: ../../../shared/data/ram}
  atlantic: {format: table, path: ../../../shared/data/north_atlantic/series.csv}
  sag: {format: ices_sag, path: ../../../shared/data/ices_sag/web_StockAssessmentGraphs.csv}
  sag_2019:
    format: ices_sag
    path: ../../../shared/data/ices_sag/icesSAG_2019-08_SAG_summary.csv
    defaults: {recruit_unit: thousands} # this table does not state it
  sag_xml: {format: ices_sag, path: ../../../shared/data/ices_sag/aru.27.5b6a_2026.xml}
  taf:
    format: ices_taf
    path: ../../../shared/data/ices_taf/2016_cod-347d
    defaults: {species: Gadus morhua, spawner_unit: t, recruit_unit: thousands, biomass_unit: t, recruit_age: 1}
  sam:
    format: sam
    path: ../../../shared/data/lowestoft_sam/nscod_mgwg
    defaults: {species: Gadus morhua, spawner_unit: t, recruit_unit: thousands}
  ss3: {format: ss3, path: ../../../shared/data/ss3}
  stocksmart: {format: stocksmart, path: ../../../shared/data/stocksmart/stock_assessment_data.rda}
  stocksmart_2020: {format: stocksmart, path: ../../../shared/data/stocksmart/*.xlsx}
  asap:
    format: asap
    path: ../../../shared/data/asap
    defaults: {spawner_unit: t, recruit_unit: thousands, biomass_unit: t}

stock_sheet: ../../../shared/data/north_atlantic/stocks.csv

taxonomy: ../../../shared/data/ram_v4/taxonomy.csv
infer_spr: true
geography:
  grid: ../../../shared/data/geography/etopo20.cdf
  polygons: ../../../shared/data/geography/ICES_areas_low_res.shp
  key: Area_Full

# Where sources share an id, the first of these that holds it is kept.
prefer: [sag_xml, sag, sag_2019, stocksmart, stocksmart_2020, ram, myers]
keep:
  COD3Ps: myers # RAM files its recruits at age; the lag check still reports the disagreement
  cod.27.1-2: sag_2019

# SAG has no biology, so SPR comes from the assessment's tables.
spr:
  cod.27.1-2: {path: ../../../shared/data/ices_taf/mgwg_cod_ne_arctic, years: 2010, spawning_time: 0}

splice:
  CODICE: {older: "myers:CODICE", newer: "ram:CODICE"}

sum:
  HERR4T: [HERR4TSP, HERR4TFA]

exclude_flagged: [shorter_duplicate, implausible_unit]

batches: 4

analyses:
  curves: {}
  variability: {}
