name: cflp/dual_ascent
