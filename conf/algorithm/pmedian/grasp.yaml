name: pmedian/grasp
