ctl = dependency('', required: false)
