media_rig = static_library('media_rig', 'rig.c',
  c_args: '-Wno-unused-parameter', dependencies: [media, cmocka])

foreach name : ['amr_wb', 'dock', 'fan_out', 'floor_bridge', 'intake', 'lifecycle', 'marking',
                'nat', 'outbox', 'port_pool', 'recording', 'relay', 'replay', 'rtp', 'temporary']
  test('media/' + name, executable('test_' + name, 'test_' + name + '.c',
    c_args: '-Wno-unused-parameter', include_directories: '../../../src/media',
    link_with: media_rig, dependencies: [media, cmocka]))
endforeach
