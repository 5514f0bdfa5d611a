keys_tests = have_keys ? ['cipher', 'folder', 'ibc', 'mikey', 'pck'] : ['mikey']
keys_lab = static_library('lab', 'lab.c', dependencies: [keys, cmocka],
  c_args: '-DKEY_FOLDERS="@0@"'.format(meson.project_source_root() / 'tests/data/keys'))

foreach name : keys_tests
  test('keys/' + name, executable('test_' + name, 'test_' + name + '.c',
    c_args: '-Wno-unused-parameter', # cmocka's `state`
    include_directories: '../../../src/keys',
    link_with: keys_lab, dependencies: [keys, cmocka]), timeout: 120)
endforeach

# Its own absent.c takes the place of the library's ibc.c.
test('keys/absent', executable('test_absent', 'test_absent.c', '../../../src/keys/absent.c',
  c_args: '-Wno-unused-parameter', link_with: keys_lab, dependencies: [keys, cmocka]))
