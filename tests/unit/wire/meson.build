foreach name : ['uri']
  test('wire/' + name, executable('test_' + name, 'test_' + name + '.c',
    c_args: '-Wno-unused-parameter', dependencies: [wire, cmocka]))
endforeach
