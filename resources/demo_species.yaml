# What the demo database is simulated from. The names are real, so that the demo reads like a real
# run; the numbers are round values of a plausible size, and estimate nothing.
#
# log_alpha: log of the maximum lifetime reproductive rate. spr_f0: kg per recruit.
# eta0: log variance of survival at zero spawners.
eta1: -1.0 # change in that log variance between zero and a stock's largest spawning biomass
stock_sd: 0.3 # of log_alpha between the stocks of one species

# Cod productivity also drifts as a random walk, shared between neighbours, and falls with herring.
drift_sd: 0.12 # a year
drift_range_km: 1200
herring_effect: -0.08 # on log survival, per t/km2

species:
  - {code: COD, name: Gadus morhua, family: Gadidae, stocks: 12, age: 2, spr_f0: 14, log_alpha: 3.0, eta0: -1.4}
  - {code: HER, name: Clupea harengus, family: Clupeidae, stocks: 12, age: 1, spr_f0: 0.4, log_alpha: 1.6, eta0: 0.0}
  - {code: HAD, name: Melanogrammus aeglefinus, family: Gadidae, stocks: 8, age: 1, spr_f0: 2.5, log_alpha: 2.3, eta0: 0.4}
  - {code: SAI, name: Pollachius virens, family: Gadidae, stocks: 6, age: 3, spr_f0: 7, log_alpha: 2.2, eta0: -0.8}
  - {code: WHI, name: Merlangius merlangus, family: Gadidae, stocks: 4, age: 1, spr_f0: 0.3, log_alpha: 2.4, eta0: -0.6}
  - {code: SPR, name: Sprattus sprattus, family: Clupeidae, stocks: 4, age: 1, spr_f0: 0.02, log_alpha: 1.4, eta0: 0.1}
  - {code: PLE, name: Pleuronectes platessa, family: Pleuronectidae, stocks: 8, age: 2, spr_f0: 3, log_alpha: 2.7, eta0: -1.0}
  - {code: YEL, name: Limanda ferruginea, family: Pleuronectidae, stocks: 4, age: 1, spr_f0: 1.2, log_alpha: 2.6, eta0: -0.4}
  - {code: SOL, name: Solea solea, family: Soleidae, stocks: 7, age: 2, spr_f0: 2, log_alpha: 2.5, eta0: -0.5}
  - {code: MAC, name: Scomber scombrus, family: Scombridae, stocks: 3, age: 0, spr_f0: 1, log_alpha: 1.2, eta0: -0.2}
  - {code: HKE, name: Merluccius merluccius, family: Merlucciidae, stocks: 6, age: 0, spr_f0: 1.5, log_alpha: 2.0, eta0: -0.9}
  - {code: RED, name: Sebastes mentella, family: Sebastidae, stocks: 6, age: 5, spr_f0: 3.5, log_alpha: 1.0, eta0: 0.3}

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
