name: gap/resolution_search
