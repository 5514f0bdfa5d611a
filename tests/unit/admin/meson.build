# Built from the sources: test_ladders.c stands in for the SIP stack.
foreach name : ['json', 'ladders']
  test('admin/' + name, executable('test_' + name, 'test_' + name + '.c',
    '../../../src/admin' / name + '.c',
    c_args: '-Wno-unused-parameter', # cmocka's `state`
    include_directories: '../../../src/admin',
    dependencies: [wire, base, jansson, cmocka]))
endforeach
