name: boop/pam_mcv
