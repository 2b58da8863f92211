name: scp/grasp
