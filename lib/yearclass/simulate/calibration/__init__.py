"""How often each claim is made, and each interval holds the truth, on data with a known truth.

An analysis has a module of its own name here. Its `trial(truth, seed)` simulates one database,
runs the analysis as the workflow would, and yields a `Score` for each thing that it checks.
"""
