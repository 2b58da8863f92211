name: scp/paixao
