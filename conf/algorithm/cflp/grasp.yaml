name: cflp/grasp
