name: gap/nauss
