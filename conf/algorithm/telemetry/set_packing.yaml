name: telemetry/set_packing
