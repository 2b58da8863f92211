defaults:
  - _self_
  - algorithm: null
  - instances: null
  - experiment: null
  - override hydra/launcher: boundbench

problem: null
files: null # a path, folder, glob or list of them; FILE#3 is the third problem of a file
format: null # overrules the format that a file's content shows
sense: null # min or max, for files that do not say
header: null # whether a CSV file has a header row
names: null # whether it has a column of names
decimal: null # point or comma
k: null # odmp: how many configurations to produce
p: null # pmedian: how many sites to open, if not what the file says
via_model: true # false keeps the mip/ algorithms to mip instances

seeds: 1 # a count, or a list
time_limit: 10 # seconds
memory_limit: null # such as 2GB
target: null # stop at a solution this good
target_gap: null # or within this gap of the published value
limits: null # a CSV file with each instance's own time_limit, target or memory_limit
threads: 1 # cores for each run
score: primal_integral # what a job returns to a tuning sweeper: primal_integral, gap or time

study: results/study
workers: null # one for each physical core
redo_older: false # do again what an older boundbench has done
reuse_finished: false # take over the runs that finished by themselves under a shorter time limit
dry_run: false # only say what would run
report: true # write STUDY/report/index.html at the end
ray:
  address: null # an existing cluster, instead of a private local one
mlflow:
  enabled: true # false saves its start-up; a later command or the dashboard catches up
  uri: null # a server or database, instead of SQLite in the study folder
