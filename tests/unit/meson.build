# Each folder is named for a module, and lists its tests.
foreach module : ['base', 'store', 'wire', 'directory', 'floor', 'speech', 'keys', 'terminal',
                  'media', 'sip', 'call', 'iwf', 'admin', 'client']
  subdir(module)
endforeach
