name: rc2
