name: mip/relax_and_fix
