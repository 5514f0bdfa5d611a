# Each folder is named for a module, and lists its tests.
foreach module : ['base', 'wire', 'directory', 'floor', 'media', 'sip', 'call']
  subdir(module)
endforeach
