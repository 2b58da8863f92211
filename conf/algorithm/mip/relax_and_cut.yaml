name: mip/relax_and_cut
