name: boop/pam_mcv
label: CON LS
local_search: steepest
focus: false
