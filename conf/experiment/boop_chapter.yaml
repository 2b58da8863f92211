# @package _global_
# Tables 1.1 to 1.7 and figure 1.2 of Hvattum, Løkketangen and Glover, with HiGHS as the exact rival.
# The chapter also allows 60 s: add time_limit=60, and get the 5 s columns with report --time-limit 5.
defaults:
  - override /instances: boop_classes

time_limit: 5
study: results/boop_chapter

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm: >-
        boop/ts,boop/acw,boop/pma,boop/pma_acw,boop/pma_sweep,
        boop/con,boop/con_ls,boop/con_acw,
        boop/grasp_no_ls,boop/grasp_cls,boop/grasp_steep,boop/grasp_learning,highs
