directory_link_args = {
  'memory': ['-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc'],
}
foreach name : ['duration', 'lookup', 'memory', 'problems', 'schema', 'settings', 'xml']
  test('directory/' + name, executable('test_' + name, 'test_' + name + '.c', 'fixture.c',
    c_args: '-DSOURCE_ROOT="@0@"'.format(meson.project_source_root()),
    link_args: directory_link_args.get(name, []),
    include_directories: include_directories('../../../src/directory'),
    dependencies: [directory, cmocka]))
endforeach
