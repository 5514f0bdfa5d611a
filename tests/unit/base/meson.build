foreach name : ['address', 'arena', 'log', 'loop', 'mailbox', 'str', 'text']
  test('base/' + name, executable('test_' + name, 'test_' + name + '.c',
    c_args: '-Wno-unused-parameter', # cmocka's `state`
    dependencies: [base, cmocka]))
endforeach
