# A SLURM cluster: `yearclass run CONFIG --profile slurm`. Each rule states its own memory and run
# time. To add an account or partition, see docs/cluster.md.
executor: slurm
jobs: 50
local-cores: 2
scheduler: greedy
rerun-incomplete: true
# Each retry asks for twice the memory and three times as long.
retries: 2
# A shared file system may be slow to show a file that another node wrote.
latency-wait: 60
# Jobs take seconds to minutes; the executor's own first check would come after 40 s.
slurm-init-seconds-before-status-checks: 5
