keys = dependency('', required: false)
