if not speech.found()
  subdir_done()
endif

speech_tones = declare_dependency(
  include_directories: '.', dependencies: [speech, cmocka],
  compile_args: '-Wno-unused-parameter', # cmocka's `state`
  link_with: static_library('tones', 'tones.c', dependencies: [speech, cmocka]))

foreach name : ['coder', 'jitter', 'sound_file'] + (alsa.found() ? ['device'] : [])
  test('speech/' + name, executable('test_' + name, 'test_' + name + '.c',
    dependencies: speech_tones))
endforeach
