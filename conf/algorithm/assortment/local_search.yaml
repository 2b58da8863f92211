name: assortment/local_search
