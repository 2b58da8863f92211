name: mip/lns
