# The enumeration alone, with no heuristic beside it.
name: maintenance/enumeration
label: maintenance/enumeration_as_published
heuristic_share: 0
