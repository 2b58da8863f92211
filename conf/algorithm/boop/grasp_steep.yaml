name: boop/grasp
label: GRASP STEEP
local_search: steepest
adaptive: false
