name: fleet/ad_hoc
