# What the demo database is simulated from. The names are real, so that the demo reads like a real
# run; the numbers are round values of a plausible size, and estimate nothing.

# Ricker stocks whose recruits become their spawners: see simulate/closed_loop/scenario.py.
scenario:
  salmon_share: 0
  eta1: -1.0 # change in the log variance of survival, from no spawners to a stock's most
  stock_sd: 0.3 # of log_alpha between the stocks of one species
  rho: 0.3
  regional_share: 0.2
  spawner_error: 0.05
  recruit_error: 0.1
  shrunken_years: 0
depletion: [0.03, 0.12] # the share of unfished spawners that a stock's heaviest fishing would leave
biomass_ratio: 1.5 # of total to spawning biomass

# Cod productivity also drifts as a random walk, shared between neighbours, and falls with herring.
drift_sd: 0.18 # a year
drift_range_km: 1200
herring_effect: -0.08 # on log survival, per t/km2
warmth_effect: -0.25 # on haddock's log survival, per degree in its first winter

# log_alpha: log of the maximum lifetime reproductive rate. spr_f0: kg per recruit. sigma: SD of log
# survival. made_years: early years that the first three stocks' assessments fill from their curve.
species:
  - {code: COD, name: Gadus morhua, family: Gadidae, stocks: 12, recruit_age: 2, maturity_age: 4, spr_f0: 14, log_alpha: 3.0, sigma: 0.3}
  - {code: HER, name: Clupea harengus, family: Clupeidae, stocks: 12, recruit_age: 1, maturity_age: 3, spr_f0: 0.4, log_alpha: 1.6, sigma: 0.65}
  - {code: HAD, name: Melanogrammus aeglefinus, family: Gadidae, stocks: 8, recruit_age: 1, maturity_age: 3, spr_f0: 2.5, log_alpha: 2.3, sigma: 0.95}
  - {code: SAI, name: Pollachius virens, family: Gadidae, stocks: 6, recruit_age: 3, maturity_age: 5, spr_f0: 7, log_alpha: 2.2, sigma: 0.5}
  - {code: WHI, name: Merlangius merlangus, family: Gadidae, stocks: 4, recruit_age: 1, maturity_age: 2, spr_f0: 0.3, log_alpha: 2.4, sigma: 0.6}
  - {code: SPR, name: Sprattus sprattus, family: Clupeidae, stocks: 4, recruit_age: 1, maturity_age: 2, spr_f0: 0.02, log_alpha: 1.4, sigma: 0.8}
  - {code: PLE, name: Pleuronectes platessa, family: Pleuronectidae, stocks: 7, recruit_age: 2, maturity_age: 4, spr_f0: 3, log_alpha: 2.7, sigma: 0.5}
  - {code: YEL, name: Limanda ferruginea, family: Pleuronectidae, stocks: 4, recruit_age: 1, maturity_age: 3, spr_f0: 1.2, log_alpha: 2.6, sigma: 0.65}
  - {code: SOL, name: Solea solea, family: Soleidae, stocks: 7, recruit_age: 2, maturity_age: 3, spr_f0: 2, log_alpha: 2.5, sigma: 0.6}
  - {code: MAC, name: Scomber scombrus, family: Scombridae, stocks: 3, recruit_age: 0, maturity_age: 3, spr_f0: 1, log_alpha: 1.2, sigma: 0.7}
  - {code: HKE, name: Merluccius merluccius, family: Merlucciidae, stocks: 6, recruit_age: 0, maturity_age: 4, spr_f0: 1.5, log_alpha: 2.0, sigma: 0.5, made_years: 15}
  - {code: RED, name: Sebastes mentella, family: Sebastidae, stocks: 6, recruit_age: 5, maturity_age: 6, spr_f0: 3.5, log_alpha: 1.5, sigma: 0.5, made_years: 25}

# The nth stock of each species lives in the nth region: basin, latitude, longitude, habitat km2.
regions:
  - [NE, 56, 3, 500000]
  - [NW, 41, -67, 90000]
  - [NE, 54, -5, 45000]
  - [NW, 44, -61, 85000]
  - [NE, 64, -20, 110000]
  - [NW, 47, -63, 70000]
  - [NE, 58, -7, 100000]
  - [NW, 43, -69, 55000]
  - [NE, 50, -8, 150000]
  - [NW, 49, -53, 200000]
  - [NE, 57, 11, 25000]
  - [NE, 71, 25, 350000]
