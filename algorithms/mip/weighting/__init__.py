"""The parts of the search with row weights, which `local_search`, `grasp` and `lns` share."""
