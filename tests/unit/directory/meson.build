directory_link_args = {
  'memory': ['-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc'],
}
directory_tests = [
  'aliases',
  'credentials', 'duration', 'group_document', 'lookup', 'memory', 'problems', 'schema', 'settings',
  'spellings', 'temporary', 'user_documents', 'xml', 'doubts',
]
if speech.found()
  directory_tests += 'radios'
endif
if have_jwt
  directory_tests += 'jwt'
endif
foreach name : directory_tests
  test('directory/' + name, executable('test_' + name, 'test_' + name + '.c',
    'fixture.c', 'folder.c',
    c_args: '-DSOURCE_ROOT="@0@"'.format(meson.project_source_root()),
    link_args: directory_link_args.get(name, []),
    include_directories: include_directories('../../../src/directory'),
    dependencies: [directory, cmocka]))
endforeach
