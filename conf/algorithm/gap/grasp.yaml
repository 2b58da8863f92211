name: gap/grasp
