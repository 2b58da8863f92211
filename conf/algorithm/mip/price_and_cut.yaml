name: mip/price_and_cut
