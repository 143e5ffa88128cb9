# The words from which units are spelled. Letter case and a plural "s" do not matter.
# A unit is any number of multipliers with one kind of thing: "Thousand tonnes", "Eggs x 1E8".
# A spelling with any word that is not here is unknown, unless it is marked as an index.

multipliers:
  ten: 1.0e+1
  hundred: 1.0e+2
  thousand: 1.0e+3
  tousand: 1.0e+3  # as Stock SMART has it
  million: 1.0e+6
  billion: 1.0e+9
  trillion: 1.0e+12

# Tonnes in one of each. A bare "ton" is left out, since it may be short, long or metric.
weights:
  t: 1
  mt: 1
  tonne: 1
  metric ton: 1
  metric tonne: 1
  metri ton: 1  # as Stock SMART has it
  kt: 1000
  kiloton: 1000
  kilotonne: 1000
  kg: 1.0e-3
  kilo: 1.0e-3
  kilogram: 1.0e-3
  g: 1.0e-6
  gram: 1.0e-6
  lb: 4.5359237e-4
  pound: 4.5359237e-4

# Larvae are how the spawning output of live-bearing rockfish is counted.
eggs: [egg, oocyte, larvae]

# Beside a weight or eggs, these only say whose they are: "Tonnes of females", "Number of eggs".
individuals:
  [individual, number, count, "n", fish, recruit, recuit, recurit, spawner, adult, female, jack,
   salmon, smolt, parr, fry, grilse, kelt, pup, shark, crab, lobster, shrimp]

# Any one of these makes the whole an index: a rate, a density or a ratio.
index:
  [index, indices, relative, ratio, rate, cpue, per, pertow, perhour, /, "%", norm, strength,
   dimensionless, femalegonadmt, m^-2]

# These change neither the kind nor the scale.
ignored:
  [of, in, and, x, actual, natural, hatchery, effective, small, large, migrant, msw, 1sw,
   fisheries, gutted, meat, net, weight]
