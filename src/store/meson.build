store = dependency('', required: false)
