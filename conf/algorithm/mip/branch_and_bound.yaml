name: mip/branch_and_bound
