name: mip/grasp
