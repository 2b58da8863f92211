name: odmp/briant_naddef
