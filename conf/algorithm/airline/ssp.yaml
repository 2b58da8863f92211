name: airline/ssp
