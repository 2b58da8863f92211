name: boop/grasp
label: GRASP CLS
local_search: complete
adaptive: false
