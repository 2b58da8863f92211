name: boop/weighting
