name: mip/resolution_search
