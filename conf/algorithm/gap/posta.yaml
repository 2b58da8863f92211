name: gap/posta
