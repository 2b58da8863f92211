name: boop/grasp
label: GRASP learning
local_search: complete
adaptive: true
