wire_fixture = static_library('fixture', 'fixture.c', dependencies: [wire, cmocka])

foreach name : ['codec', 'conference_info', 'control_fmtp', 'mcpc', 'mcptt_info', 'monp', 'multipart',
    'out_of_memory', 'pidf', 'poc_settings', 'resource_list', 'sdp', 'uri', 'uri_headers',
    'alias', 'floor_request', 'regroup']
  test('wire/' + name, executable('test_' + name, 'test_' + name + '.c',
    c_args: '-Wno-unused-parameter', # cmocka's `state`
    link_args: name == 'out_of_memory' ? '-Wl,--wrap=malloc,--wrap=realloc' : [],
    link_with: wire_fixture, dependencies: [wire, cmocka]),
    args: name == 'mcpc' ? files('../../data/floor-vectors.tsv') : [])
endforeach
