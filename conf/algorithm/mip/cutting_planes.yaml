name: mip/cutting_planes
