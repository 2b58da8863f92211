# The first row of the chapter's table 9.2: single stores propose, until there are 500 planograms.
name: assortment/column_generation
label: assortment/ungrouped
grouping: none
