# Each folder is named for a module, and lists its tests.
foreach module : ['base', 'wire', 'directory', 'floor', 'media', 'sip']
  subdir(module)
endforeach
