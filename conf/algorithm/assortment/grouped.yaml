# The other rows of the chapter's table 9.2.
name: assortment/column_generation
label: assortment/grouped
grouping: [sales, size, both]
groups: [5, 10, 20, 40, 80]
