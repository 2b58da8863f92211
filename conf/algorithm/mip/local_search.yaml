name: mip/local_search
