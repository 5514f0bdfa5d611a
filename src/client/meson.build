client = dependency('', required: false)
