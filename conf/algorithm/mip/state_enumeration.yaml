name: mip/state_enumeration
