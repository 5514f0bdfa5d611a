if terminal.found()
  test('iwf/vox', executable('test_vox', 'test_vox.c',
    include_directories: '../../../src/iwf', dependencies: [iwf, speech_tones]))
endif
