name: fleet/rolling_horizon
