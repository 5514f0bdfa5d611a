iwf = dependency('', required: false)
