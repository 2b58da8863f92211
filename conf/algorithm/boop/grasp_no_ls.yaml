name: boop/grasp
label: GRASP NO LS
local_search: none
adaptive: false
