test('call/gateway', executable('test_gateway', 'test_gateway.c', 'rig.c', '../directory/fixture.c',
  c_args: '-Wno-unused-parameter', # cmocka's `state`
  dependencies: [call, cmocka]))
