speech = dependency('', required: false)
