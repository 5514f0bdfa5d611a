foreach name, support : {'accounts': ['../directory/fixture.c'], 'backlog': [], 'digest': [],
    'nonces': [], 'remnants': [], 'slowing': [], 'user_agent': ['scripted_server.c']}
  test('sip/' + name, executable('test_' + name, 'test_' + name + '.c', support,
    c_args: '-Wno-unused-parameter', # cmocka's `state`
    include_directories: '../../../src/sip',
    dependencies: [sip, sofia, cmocka]))
endforeach
