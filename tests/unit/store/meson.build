test('store/record', executable('test_record', 'test_record.c',
  include_directories: '../../../src/store', c_args: '-Wno-unused-parameter',
  dependencies: [store, store_deps, cmocka]))
if sqlite.found()
  test('store/store', executable('test_store', 'test_store.c', dependencies: [store, cmocka]))
endif
