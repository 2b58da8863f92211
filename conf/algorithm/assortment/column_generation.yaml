name: assortment/column_generation
