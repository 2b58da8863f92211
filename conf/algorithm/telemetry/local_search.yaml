name: telemetry/local_search
