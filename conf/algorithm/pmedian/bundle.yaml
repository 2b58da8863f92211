name: pmedian/bundle
