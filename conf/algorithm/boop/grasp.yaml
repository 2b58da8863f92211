name: boop/grasp
