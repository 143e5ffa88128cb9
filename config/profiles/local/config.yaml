# One machine. `yearclass run` uses this unless it is given another profile.
cores: all
scheduler: greedy
# A job that was killed is run again, without asking.
rerun-incomplete: true
