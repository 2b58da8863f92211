name: fleet/block_horizon
