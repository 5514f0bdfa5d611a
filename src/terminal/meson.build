terminal = dependency('', required: false)
