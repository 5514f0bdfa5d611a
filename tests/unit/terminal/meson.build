foreach name : terminal.found() ? ['description', 'terminal'] : []
  test('terminal/' + name, executable('test_' + name, 'test_' + name + '.c',
    dependencies: [terminal, speech_tones]))
endforeach
