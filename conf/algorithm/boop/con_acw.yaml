name: boop/pam_mcv
label: CON ACW
local_search: tabu
focus: false
