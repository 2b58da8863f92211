name: mip/branch_and_price
