name: mip/decompose_and_cut
