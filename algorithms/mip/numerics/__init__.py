"""HiGHS as the `mip` algorithms use it: on scaled models, and without taking its word for a proof.

`scaling` brings a model's numbers into the range that HiGHS's tolerances are made for. `pricing` turns
any multipliers into a bound that holds. `simplex` joins both for an LP, and `sub_mip` for a MIP.
Where HiGHS's own search cannot be believed, `tree` does a small one. `polishing` mends the points
that gain by its tolerances.
"""
