name: boop/pam_mcv
label: CON
local_search: none
