name: network/dual_ascent
